// The library's promises to a caller, from C++, with two trees in one program.
#include "glyphsieve.h"

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern "C" const glyphsieve_tree plain;
static const glyphsieve_tree *const gated = &GLYPHSIEVE_TREE;

enum { WIDTH = 21, HEIGHT = 30, STRIDE = 37, SIDE = 64 };
static uint8_t ring[HEIGHT * WIDTH];
static const glyphsieve_image RING = {ring, WIDTH, HEIGHT, WIDTH};

struct Answer {
    glyphsieve_status status;
    unsigned long hash;
};

// In a workspace of exactly this size, which is misaligned and full of junk.
static Answer ask(const glyphsieve_tree *tree, glyphsieve_image image, size_t size, int junk = 0xa5,
                  glyphsieve_options options = glyphsieve_options())
{
    char *memory = static_cast<char *>(memset(malloc(size + 1), junk, size + 1));
    glyphsieve_shortlist found;
    Answer answer = {glyphsieve_lookup(tree, &image, &options, memory + 1, size, &found), 0};
    assert((answer.status == GLYPHSIEVE_OK) == (found.leaf >= 0));
    for (size_t i = 0; i < found.class_count; i++) {
        const glyphsieve_match &match = found.classes[i];
        assert(match.symbol == tree->symbols[tree->classes[match.class_number].symbol]);
        answer.hash = 31 * answer.hash + 1 + match.class_number + 97ul * match.score;
    }
    free(memory);
    return answer;
}

static Answer ask(const glyphsieve_tree *tree, glyphsieve_image image)
{
    return ask(tree, image, glyphsieve_workspace_size(tree, image.width, image.height));
}

static void check_strides()
{
    static uint8_t down[HEIGHT * STRIDE], up[HEIGHT * STRIDE];
    for (int y = 0; y < HEIGHT; y++) {
        memcpy(down + y * STRIDE, ring + y * WIDTH, WIDTH);
        memcpy(up + (HEIGHT - 1 - y) * STRIDE, ring + y * WIDTH, WIDTH);
    }
    unsigned long expected = ask(gated, RING).hash;
    assert(ask(gated, {down, WIDTH, HEIGHT, STRIDE}).hash == expected);
    assert(ask(gated, {up + (HEIGHT - 1) * STRIDE, WIDTH, HEIGHT, -STRIDE}).hash == expected);
}

static void check_workspaces()
{
    size_t enough = glyphsieve_workspace_size(gated, WIDTH, HEIGHT);
    unsigned long expected = ask(gated, RING).hash;
    for (size_t size = 0; size < enough; size += 211) {
        Answer answer = ask(gated, RING, size, static_cast<int>(size));
        assert(answer.status == GLYPHSIEVE_SMALL_WORKSPACE || answer.hash == expected);
    }
    assert(ask(gated, RING, 1000).status == GLYPHSIEVE_SMALL_WORKSPACE);

    const glyphsieve_image crop = {ring + 5 * WIDTH + 4, 13, 17, WIDTH};
    glyphsieve_status status = GLYPHSIEVE_SMALL_WORKSPACE;
    for (size_t size = 1; status == GLYPHSIEVE_SMALL_WORKSPACE && size < enough; size += 53) {
        void *memory = malloc(size);
        glyphsieve_verdict verdict;
        status = glyphsieve_survey(&crop, 1, memory, size, &verdict);
        free(memory);
    }
    assert(status == GLYPHSIEVE_OK);
}

static void check_refusals()
{
    size_t size = glyphsieve_workspace_size(gated, SIDE, SIDE), huge = static_cast<size_t>(-1);
    assert(ask(gated, {ring, 65536, 1, 65536}, size).status == GLYPHSIEVE_TOO_LARGE);
    assert(ask(gated, {ring, 9000, 9000, 9000}, size).status == GLYPHSIEVE_TOO_LARGE);
    assert(ask(gated, {ring, huge, huge, 1}, size).status == GLYPHSIEVE_TOO_LARGE);
    assert(glyphsieve_workspace_size(gated, huge, 2) == 0);
    assert(ask(gated, {ring, 0, 5, 5}, size).status == GLYPHSIEVE_BAD_ARGUMENT);
    assert(ask(gated, {ring, 5, 5, 4}, size).status == GLYPHSIEVE_BAD_ARGUMENT);
    assert(ask(gated, {NULL, 5, 5, 5}, size).status == GLYPHSIEVE_BAD_ARGUMENT);
    assert(ask(NULL, RING, size).status == GLYPHSIEVE_BAD_ARGUMENT);
    assert(ask(gated, RING, size, 0, {GLYPHSIEVE_AUTO, 255}).status == GLYPHSIEVE_BAD_ARGUMENT);
}

static void *keep_asking(void *tree)
{
    unsigned long expected = ask(static_cast<glyphsieve_tree *>(tree), RING).hash;
    for (int i = 0; i < 200; i++)
        assert(ask(static_cast<glyphsieve_tree *>(tree), RING).hash == expected);
    return NULL;
}

static void check_threads()
{
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        assert(!pthread_create(threads + i, NULL, keep_asking,
                               const_cast<glyphsieve_tree *>(i % 2 ? gated : &plain)));
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
}

int main()
{
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            int radius = 2 * (x - 10) * (x - 10) + (y - 13) * (y - 13);
            ring[y * WIDTH + x] = static_cast<uint8_t>(radius > 60 && radius < 140 ? x : 250 - y);
        }
    }
    assert(ask(gated, RING).hash && ask(&plain, RING).hash);
    check_strides();
    check_workspaces();
    check_refusals();
    check_threads();
    printf("%s %s %zu\n", gated->id, plain.id, glyphsieve_workspace_size(gated, SIDE, SIDE));
}
