"""The families in the order in which they are tried, and what to call instead in each language."""

from battery.identifying.families.bash import BASH, OLD_BASH
from battery.identifying.families.c_rand import GLIBC, MICROSOFT
from battery.identifying.families.dotnet import DOTNET
from battery.identifying.families.drand48 import DRAND48
from battery.identifying.families.go import GO
from battery.identifying.families.java import JAVA
from battery.identifying.families.minstd import MINSTD, MINSTD_0
from battery.identifying.families.splitmix import SPLITMIX
from battery.identifying.families.textbook import TEXTBOOK
from battery.identifying.families.twister import TWISTER
from battery.identifying.families.v8 import V8
from battery.identifying.families.xoshiro import XOSHIRO

FAMILIES = (
    *(TWISTER, V8, JAVA, DRAND48, GLIBC, MICROSOFT, BASH, OLD_BASH, MINSTD_0, MINSTD, DOTNET, GO, XOSHIRO, SPLITMIX),
    *TEXTBOOK,
)

INSTEAD = {
    "Python": "`secrets`",
    "NumPy": "Python's `secrets`",
    "JavaScript": "`crypto.getRandomValues`, `crypto.randomUUID` or Node's `crypto.randomInt`",
    "Java": "`SecureRandom`",
    "PHP": "`random_int` or `random_bytes`",
    "Ruby": "`SecureRandom`",
    "Perl": "`Crypt::URandom`",
    "C": "`getrandom`, `arc4random_uniform` or `BCryptGenRandom`",
    "C++": "`getrandom`, `BCryptGenRandom` or libsodium's `randombytes_uniform`",
    "bash": "`$SRANDOM`",
    ".NET": "`RandomNumberGenerator`",
    "Go": "`crypto/rand`",
    "Lua": "the bytes of /dev/urandom",
}
