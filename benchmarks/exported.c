/* Times glyphsieve_lookup for exported.py. It reads glyphs from standard input, each as a width and
 * a height in native 32 bits and then its pixels, and prints the CPU seconds of the best round and
 * a checksum of the answers. */
#include "glyphsieve.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void *allocate(size_t size)
{
    void *memory = malloc(size);
    if (!memory)
        abort();
    return memory;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return fputs("Usage: exported GLYPHS ROUNDS\n", stderr), 2;
    size_t count = strtoul(argv[1], NULL, 10), size = 0;
    glyphsieve_image *images = allocate(count * sizeof *images);
    for (size_t i = 0; i < count; i++) {
        uint32_t sides[2];
        if (fread(sides, sizeof sides, 1, stdin) != 1)
            abort();
        uint8_t *pixels = allocate((size_t)sides[0] * sides[1]);
        if (fread(pixels, sides[0], sides[1], stdin) != sides[1])
            abort();
        images[i] = (glyphsieve_image){pixels, sides[0], sides[1], (ptrdiff_t)sides[0]};
        size_t needed = glyphsieve_workspace_size(&GLYPHSIEVE_TREE, sides[0], sides[1]);
        size = needed > size ? needed : size;
    }
    void *workspace = allocate(size);
    double best = 0;
    unsigned long long checksum = 0;
    for (int round = 0; round < atoi(argv[2]); round++) {
        clock_t start = clock();
        checksum = 0;
        for (size_t i = 0; i < count; i++) {
            glyphsieve_shortlist found;
            glyphsieve_lookup(&GLYPHSIEVE_TREE, images + i, NULL, workspace, size, &found);
            checksum += (unsigned)(found.leaf + 1) + found.class_count;
            for (size_t s = 0; s < found.symbol_count; s++)
                checksum += (unsigned)found.symbols[s].score;
        }
        double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
        best = round && best < seconds ? best : seconds;
    }
    printf("%f %llu\n", best, checksum);
    return 0;
}
