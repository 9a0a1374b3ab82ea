"""Runs other people's code in a process that can be ended. It lies here since C generators need it too."""
