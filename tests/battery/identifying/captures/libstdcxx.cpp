#include <iostream>
#include <random>

template <class Draw> void show(const char *name, int count, Draw draw) {
    std::cout << name;
    for (int i = 0; i < count + 10; i++) std::cout << ' ' << draw();
    std::cout << '\n';
}

int main() {
    std::random_device device;
    std::mt19937 twister;
    std::default_random_engine engine(device());
    std::minstd_rand minstd(device());
    std::uniform_int_distribution<int> die(1, 6);
    std::uniform_real_distribution<double> unit;
    show("seeded-mt19937-dice", 40, [&] { return die(twister); });
    show("seeded-mt19937-reals-later", 8, [&] { return unit(twister); });
    show("default-engine-dice", 50, [&] { return die(engine); });
    show("default-engine-reals", 8, [&] { return unit(engine); });
    show("minstd", 5, [&] { return minstd(); });
    show("minstd-remainders", 30, [&] { return minstd() % 100; });
    // Microsoft's constants, though not its library.
    std::linear_congruential_engine<unsigned, 214013, 2531011, 0> microsoft(device());
    show("microsoft-constants", 10, [&] { return microsoft() >> 16 & 32767; });
    show("microsoft-constants-dice", 50, [&] { return (microsoft() >> 16 & 32767) % 6; });
}
