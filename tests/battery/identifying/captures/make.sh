#!/bin/sh
# Prints fresh captures into the folder $1, with the runtimes that README.md lists.
set -e
out=$(realpath "$1")
build=$(mktemp -d)
trap 'rm -r "$build"' EXIT
cd "$(dirname "$0")"
date +%s > "$out/when.txt"
python cpython.py > "$out/cpython.txt"
node node.js > "$out/node.txt"
java Jvm.java > "$out/Jvm.txt"
perl perl.pl > "$out/perl.txt"
bash bash.sh > "$out/bash.txt"
php php.php > "$out/php.txt"
ruby ruby.rb > "$out/ruby.txt"
lua5.4 lua.lua > "$out/lua.txt"
go run golang.go > "$out/golang.txt"
gcc glibc.c -o "$build/glibc" && "$build/glibc" > "$out/glibc.txt"
g++ libstdcxx.cpp -o "$build/libstdcxx" && "$build/libstdcxx" > "$out/libstdcxx.txt"
mcs mono.cs -out:"$build/mono.exe" && mono "$build/mono.exe" > "$out/mono.txt"
