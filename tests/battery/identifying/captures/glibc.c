#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define SHOW(name, count, ...)                                 \
    printf(name);                                              \
    for (int i = 0; i < count + 10; i++) printf(" " __VA_ARGS__); \
    printf("\n")

int main(void) {
    unsigned secret;
    if (getentropy(&secret, sizeof secret)) return 1;
    srand(time(0));
    SHOW("clock-dice", 40, "%d", rand() % 6);
    SHOW("clock-tokens-later", 5, "%08x", rand());
    SHOW("clock-floats-later", 10, "%f", rand() / (double)RAND_MAX);
    srand(secret);
    SHOW("rand", 200, "%d", rand());
    srand48(secret);
    SHOW("drand48", 40, "%f", drand48());
    SHOW("lrand48", 5, "%ld", lrand48());
    static char small[8];
    initstate(secret, small, sizeof small);
    SHOW("type-0", 30, "%ld", random() % 37);
}
