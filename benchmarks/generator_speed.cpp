// Prints "generator|peer|nanoseconds per value" for each peer that fills a block of values.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <functional>
#include <random>
#include <vector>
#if WITH_GSL
#define HAVE_INLINE
#include <gsl/gsl_rng.h>
#endif

using u32 = uint32_t;
using u64 = uint64_t;
using u128 = unsigned __int128;
static size_t block;
static int rounds;

// The state is a local copy, so that the compiler may keep it in registers.
template <class Word, class Next> __attribute__((noinline)) void fill(Next &shared, Word *__restrict out, size_t n) {
    Next next = shared;
    for (size_t i = 0; i < n; i++) out[i] = next();
    new (&shared) Next(next);
    asm volatile("" : : "r"(out) : "memory");
}

template <class Word, class Next> void report(const char *name, const char *peer, Next next) {
    std::vector<Word> out(block);
    double best = 1e300;
    for (int round = 0; round < rounds; round++) {
        timespec began, ended;
        clock_gettime(CLOCK_MONOTONIC, &began);
        fill(next, out.data(), block);
        clock_gettime(CLOCK_MONOTONIC, &ended);
        best = std::min(best, (ended.tv_sec - began.tv_sec) * 1e9 + (ended.tv_nsec - began.tv_nsec));
    }
    printf("%s|%s|%f\n", name, peer, best / block);
}

template <int R, int S, class Operation> struct Lagged {
    u32 x[R];
    int oldest = 0, recent = R - S;
    Lagged() { std::generate(x, x + R, [] { return random() | 1; }); }
    u32 operator()() {
        u32 value = x[oldest] = Operation()(x[oldest], x[recent]);
        if (++oldest == R) oldest = 0;
        if (++recent == R) recent = 0;
        return value;
    }
};

struct ChaCha20 {
    u32 input[16] = {1, 2, 3, 4, 5}, x[16];
    int used = 16;
    static u32 rotate(u32 v, int k) { return v << k | v >> (32 - k); }
    static void quarter(u32 &a, u32 &b, u32 &c, u32 &d) {
        d = rotate(d ^ (a += b), 16), b = rotate(b ^ (c += d), 12);
        d = rotate(d ^ (a += b), 8), b = rotate(b ^ (c += d), 7);
    }
    u32 operator()() {
        if (used == 16) {
            std::copy(input, input + 16, x);
            for (int round = 0; round < 10; round++) {
                quarter(x[0], x[4], x[8], x[12]), quarter(x[1], x[5], x[9], x[13]);
                quarter(x[2], x[6], x[10], x[14]), quarter(x[3], x[7], x[11], x[15]);
                quarter(x[0], x[5], x[10], x[15]), quarter(x[1], x[6], x[11], x[12]);
                quarter(x[2], x[7], x[8], x[13]), quarter(x[3], x[4], x[9], x[14]);
            }
            for (int i = 0; i < 16; i++) x[i] += input[i];
            input[12]++, used = 0;
        }
        return x[used++];
    }
};

int main(int, char **arguments) {
    block = atol(arguments[1]), rounds = atoi(arguments[2]);
    const char *library = "libstdc++", *plain = "plain C";
    report<u32>("glibc", library, std::linear_congruential_engine<u32, 1103515245, 12345, 0>());
    report<u32>("glibc-type0", library, std::linear_congruential_engine<u32, 1103515245, 12345, 1u << 31>());
    report<u32>("park-miller", library, std::minstd_rand0());
    report<u32>("minstd-48271", library, std::minstd_rand());
    report<u32>("mt19937", library, std::mt19937());
    report<u64>("mt19937-64", library, std::mt19937_64());
    report<u32>("ranlux24-base", library, std::ranlux24_base());
    report<u32>("glibc-random", "C library", [] { return random(); });
    report<u32>("drand48", "C library", [] { return mrand48(); });
#if WITH_GSL
    std::pair<const char *, const gsl_rng_type *> types[] = {
        {"randu", gsl_rng_randu}, {"glibc-random", gsl_rng_random_glibc2}, {"park-miller", gsl_rng_minstd},
        {"drand48", gsl_rng_rand48}, {"mt19937", gsl_rng_mt19937}, {"r250", gsl_rng_r250}, {"taus88", gsl_rng_taus2}};
    for (auto [name, type] : types) report<u32>(name, "GSL", [rng = gsl_rng_alloc(type)] { return gsl_rng_get(rng); });
#endif
    report<u32>("lfib-55-24", plain, Lagged<55, 24, std::plus<u32>>());
    report<u32>("lfib-607-273", plain, Lagged<607, 273, std::plus<u32>>());
    report<u32>("lfib-17-5-mul", plain, Lagged<17, 5, std::multiplies<u32>>());
    report<u32>("chacha20", plain, ChaCha20());
    report<u32>("xorshift32", plain, [x = 1u]() mutable { return x ^= x << 13, x ^= x >> 17, x ^= x << 5; });
    report<u32>("xorshift128", plain, [x = 1u, y = 2u, z = 3u, w = 4u]() mutable {
        u32 t = x ^ x << 11;
        return x = y, y = z, z = w, w ^= w >> 19 ^ t ^ t >> 8;
    });
    report<u64>("xorshift128+", plain, [x = u64(1), y = u64(2)]() mutable {
        u64 sum = x + y, t = x ^ x << 23;
        return x = y, y ^= y >> 5 ^ t ^ t >> 18, sum;
    });
    report<u64>("xoshiro256++", plain, [a = u64(1), b = u64(2), c = u64(3), d = u64(4)]() mutable {
        u64 sum = a + d, result = (sum << 23 | sum >> 41) + a, t = b << 17;
        return c ^= a, d ^= b, b ^= c, a ^= d, c ^= t, d = d << 45 | d >> 19, result;
    });
    report<u32>("mrg32k3a", plain, [a = 1L, b = 2L, c = 3L, x = 4L, y = 5L, z = 6L]() mutable {
        const long m1 = 4294967087, m2 = 4294944443;
        long p = (1403580 * b - 810728 * a) % m1, q = (527612 * z - 1370589 * x) % m2;
        a = b, b = c, c = p + (p < 0) * m1, x = y, y = z, z = q + (q < 0) * m2;
        return c - z + (c <= z) * m1;
    });
    report<u64>("lcg(m=2^128, a=2^65+5, c=1)", plain, [x = u128(1), a = (u128(rounds) << 64) + 5]() mutable {
        return (x = a * x + 1) >> 64;
    });
}
