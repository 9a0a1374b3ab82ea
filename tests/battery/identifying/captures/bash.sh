show() {
    printf %s "$1"
    for ((i = 0; i < $2 + 10; i++)); do printf ' %s' $((RANDOM % $3)); done
    echo
}

show random 20 32768
show percent 30 100
RANDOM=4321
show seeded-dice 40 6
BASH_COMPAT=50
show before-5.1 20 32768
