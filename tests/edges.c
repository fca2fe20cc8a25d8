/* Plays a solver that AFL++ has instrumented. It takes an edge for each word of its script that has no digit, and
   leaves the answers to the reference. Its map is larger than the classic one, and all edges lie beyond that. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/shm.h>
#include <unistd.h>

enum { CLASSIC = 1 << 16, SIZE = 2 * CLASSIC };

int main(int count, char **arguments) {
    if (getenv("AFL_DUMP_MAP_SIZE")) {
        printf("%d\n", SIZE);
        return 255;
    }
    const char *id = getenv("__AFL_SHM_ID"), *size = getenv("AFL_MAP_SIZE");
    FILE *script = fopen(arguments[count - 1], "r");
    if (id && script) {
        unsigned char *map = shmat(atoi(id), NULL, 0);
        if (map == (void *)-1 || !size || atoi(size) < SIZE) return 1;
        map[0] = 1;
        unsigned hash = 0, has_digit = 0;
        for (int c; (c = getc(script)) != EOF;) {
            if (isspace(c) || c == '(' || c == ')') {
                if (!has_digit) map[CLASSIC + hash % CLASSIC] = 1;
                hash = has_digit = 0;
            } else {
                hash = hash * 31 + c;
                has_digit |= isdigit(c);
            }
        }
    }
    return execlp("caext", "caext", "solve", arguments[count - 1], NULL);
}
