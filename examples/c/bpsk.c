/* Uncoded BPSK as a program that speaks bmust's protocol. A trial is one bit.
 *
 *   cc -O2 -o bpsk bpsk.c -lm && bmust run bpsk.toml
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state;

/* SplitMix64, scaled to (0, 1). */
static double uniform(void) {
    uint64_t z = state += 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return (((z ^ z >> 31) >> 12) + 0.5) / 4503599627370496.0;
}

static double normal(void) {
    double radius = sqrt(-2 * log(uniform()));
    return radius * cos(6.283185307179586 * uniform());
}

/* The number after a key. For more than a few flat arguments, use a JSON library. */
static double number(const char *request, const char *key) {
    const char *found = strstr(request, key);
    if (!found) {
        fprintf(stderr, "the request has no %s\n", key);
        exit(1);
    }
    return strtod(found + strlen(key), NULL);
}

int main(void) {
    if (!getenv("BMUST_REQUESTS")) {
        fputs("bmust starts this program: bmust run bpsk.toml\n", stderr);
        return 1;
    }
    FILE *requests = fopen(getenv("BMUST_REQUESTS"), "r");
    FILE *replies = fopen(getenv("BMUST_REPLIES"), "w");
    char request[4096];
    while (requests && replies && fgets(request, sizeof request, requests)) {
        long n = (long)number(request, "\"n\":");
        double sigma = sqrt(0.5 * pow(10, -number(request, "\"snr_db\":") / 10));
        int fades = strstr(request, "\"channel\":\"rayleigh\"") != NULL;
        state = (uint64_t)number(request, "\"seed\":");

        fputs("{\"outputs\": {\"error\": [", replies);
        for (long trial = 0; trial < n; trial++) {
            double gain = fades ? sqrt(-log(uniform())) : 1;
            fprintf(replies, "%s%d", trial ? "," : "", gain + sigma * normal() < 0);
        }
        fputs("]}}\n", replies);
        fflush(replies);
    }
    return 0;
}
