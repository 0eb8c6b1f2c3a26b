/* The power gains of eight users in Rayleigh fading, from the strongest down: a vector for each trial.
 *
 *   cc -O2 -o ranks ranks.c -lm && bmust run ranks.toml
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define USERS 8

static int descending(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a < b) - (a > b);
}

int main(void) {
    /* bmust has opened these two descriptors. */
    FILE *requests = fdopen(3, "r"), *replies = fdopen(4, "w");
    if (!requests || !replies) {
        fputs("bmust starts this program: bmust run ranks.toml\n", stderr);
        return 1;
    }
    char request[4096];
    while (fgets(request, sizeof request, requests)) {
        long n = atol(strstr(request, "\"n\":") + 4);
        long long seed = atoll(strstr(request, "\"seed\":") + 7);
        unsigned short state[3] = {seed, seed >> 16, seed >> 32};

        /* The values follow the line, trial by trial. This takes the machine to be little-endian. */
        fprintf(replies, "{\"binary\": [{\"name\": \"gain\", \"type\": \"f64\", \"shape\": [%ld, %d]}]}\n",
                n, USERS);
        for (long trial = 0; trial < n; trial++) {
            double gains[USERS];
            for (int user = 0; user < USERS; user++) {
                gains[user] = -log(1 - erand48(state));
            }
            qsort(gains, USERS, sizeof *gains, descending);
            fwrite(gains, sizeof *gains, USERS, replies);
        }
        fflush(replies);
    }
    return 0;
}
