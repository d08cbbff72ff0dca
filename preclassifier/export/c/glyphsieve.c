/* Lookup in a glyphsieve tree, step by step as in the project's docs/tree-file.md.
 *
 * The inner loops have fixed lengths, narrow types and no branches, so that a compiler turns them
 * into vector instructions: build with -O3, and name the processor if you can. This file is also
 * valid C++, and takes only memset and memcpy from the C library.
 */
#include "glyphsieve.h"

#include <limits.h>
#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#if INT_MAX < 2147483647
#error "glyphsieve needs an int of 32 bits or more"
#endif

/* LANES marks a short loop that should become one vector. Left alone, compilers unroll it first.
 * UNROLLED marks a long one, whose vectors GCC would take one at a time. */
#if defined(__clang__)
#define LANES _Pragma("clang loop unroll(disable)")
#define UNROLLED
#elif defined(__GNUC__) && __GNUC__ >= 8
#define LANES _Pragma("GCC unroll 1")
#define UNROLLED _Pragma("GCC unroll 32")
#else
#define LANES
#define UNROLLED
#endif

#ifdef __cplusplus
#define RESTRICT __restrict
#else
#define RESTRICT restrict
#endif

/* The signs make plain integers of enumerators, of which C++ would warn. */
#define MIN(a, b) ((a) < (b) ? +(a) : +(b))
#define MAX(a, b) ((a) > (b) ? +(a) : +(b))

/* As functions, these tell the compiler that so few bits are enough. */
static inline uint8_t min8(uint8_t a, uint8_t b) { return a < b ? a : b; }
static inline uint8_t max8(uint8_t a, uint8_t b) { return a > b ? a : b; }
static inline int16_t min16(int16_t a, int16_t b) { return a < b ? a : b; }
static inline int16_t max16(int16_t a, int16_t b) { return a > b ? a : b; }

static inline int apart(int a, int b) { return a < b ? b - a : a - b; }
static inline uint8_t to_byte(int64_t value) { return (uint8_t)MIN(MAX(value, 0), 255); }

static inline int trailing_zeros(uint64_t bits)
{
#ifdef __GNUC__
    return __builtin_ctzll(bits);
#else
    int count = 0;
    for (; !(bits & 1); bits >>= 1)
        count++;
    return count;
#endif
}

typedef struct {
    int32_t left, top, width, height;
} box;

#include "stages/pixels.c"

#include "stages/paper.c"

#include "stages/dots.c"

#include "stages/shades.c"

#include "stages/edges.c"

#include "stages/runs.c"

#include "stages/votes.c"

#include "stages/grid.c"

#include "stages/features.c"

#include "stages/lists.c"

/* ---- The workspace, and the way in ---- */

/* The stages take turns with this part. */
typedef union {
    sum bands[BANDS];
    edge_scratch edges;
    scratch features;
} fixed_part;

/* The part for one image: its copy, and all the rest for its runs. */
typedef struct {
    uint8_t *pixels;
    run *runs;
    size_t room; /* for so many runs */
} image_part;

/* These sizes are the same on every platform, so that one figure can be stated. */
enum { ALIGNMENT = 64, FIXED_BYTES = 20480, MARK_BYTES = 60, RUN_BYTES = 16, LEAST_RUNS = 2048 };
/* The array compiles only if they are enough. */
enum {
    FIXED_FITS =
        3 * ALIGNMENT + sizeof(fixed_part) + BLOCK * sizeof(int32_t) + VECTOR <= FIXED_BYTES,
    MARK_FITS = 2 * sizeof(glyphsieve_match) + 3 * sizeof(int32_t) <= MARK_BYTES,
    RUNS_FIT = sizeof(run) <= RUN_BYTES && MOST_SIDE * MOST_SIDE / 2 <= LEAST_RUNS
};
typedef char sizes_fit[FIXED_FITS + MARK_FITS + RUNS_FIT == 3 ? 1 : -1];

/* Take so many bytes from the front of the workspace, starting on a cache line. */
static void *take(char **rest, size_t bytes)
{
    char *start = *rest + (0 - (uintptr_t)*rest) % ALIGNMENT;
    *rest = start + bytes;
    return start;
}

static lists take_lists(char **rest, const glyphsieve_tree *tree)
{
    size_t marks = tree->longest_leaf;
    lists w;
    w.classes = (glyphsieve_match *)take(rest, MARK_BYTES * marks + BLOCK * sizeof *w.scores
                                                   + tree->symbol_count);
    w.symbols = w.classes + marks;
    w.numbers = (uint32_t *)(void *)(w.symbols + marks);
    w.places = w.numbers + marks;
    w.scores = (int32_t *)(w.places + marks);
    w.seen = (uint8_t *)(w.scores + marks + BLOCK);
    return w;
}

/* The runs get what is `spare` beyond the stated parts. The copy comes last, and has room for a
 * vector after it, out of FIXED_BYTES. */
static image_part take_image(char **rest, size_t spare)
{
    image_part part;
    part.room = spare / sizeof(run);
    part.runs = (run *)take(rest, part.room * sizeof(run));
    part.pixels = (uint8_t *)*rest;
    return part;
}

static size_t bytes_for_tree(const glyphsieve_tree *tree)
{
    return FIXED_BYTES + MARK_BYTES * (size_t)tree->longest_leaf + tree->symbol_count;
}

static int is_too_large(size_t width, size_t height)
{
    return MAX(width, height) > GLYPHSIEVE_MAX_SIDE || width * height > GLYPHSIEVE_MAX_PIXELS;
}

static glyphsieve_status check(const glyphsieve_image *image)
{
    if (!image || !image->pixels || !image->width || !image->height)
        return GLYPHSIEVE_BAD_ARGUMENT;
    if (is_too_large(image->width, image->height))
        return GLYPHSIEVE_TOO_LARGE;
    ptrdiff_t width = (ptrdiff_t)image->width;
    return image->stride > -width && image->stride < width ? GLYPHSIEVE_BAD_ARGUMENT
                                                           : GLYPHSIEVE_OK;
}

size_t glyphsieve_workspace_size(const glyphsieve_tree *tree, size_t width, size_t height)
{
    if (!tree || is_too_large(width, height))
        return 0;
    size_t runs = MAX(height * ((width + 1) / 2), LEAST_RUNS);
    return bytes_for_tree(tree) + width * height + RUN_BYTES * runs;
}

glyphsieve_status glyphsieve_survey(const glyphsieve_image *images, size_t count, void *workspace,
                                    size_t workspace_size, glyphsieve_verdict *verdict)
{
    if (!images || !workspace || !verdict)
        return GLYPHSIEVE_BAD_ARGUMENT;
    for (size_t i = 0; i < count; i++)
        if (check(images + i) != GLYPHSIEVE_OK)
            return check(images + i);
    const glyphsieve_image *voters[SAMPLE];
    tally votes = {0, 0, 0};
    int lightest = 0;
    for (int i = 0, size = choose_voters(images, count, voters); i < size; i++) {
        size_t pixels = voters[i]->width * voters[i]->height;
        if (workspace_size < FIXED_BYTES + pixels)
            return GLYPHSIEVE_SMALL_WORKSPACE;
        char *rest = (char *)workspace;
        image_part part = take_image(&rest, workspace_size - FIXED_BYTES - pixels);
        sheet copy = copy_of(voters[i], part.pixels);
        lightest = MAX(lightest, copy.lightest);
        if (!is_settled(votes) && !vote(&copy, part.runs, part.room, &votes))
            return GLYPHSIEVE_SMALL_WORKSPACE;
    }
    *verdict = verdict_of(votes, lightest == 1);
    return GLYPHSIEVE_OK;
}

/* From an image to the runs of its ink: how many they are, or -1 if they need more room. */
static int32_t prepare(const glyphsieve_image *image, glyphsieve_polarity polarity, image_part part,
                       fixed_part *fixed)
{
    sheet copy = copy_of(image, part.pixels);
    if (polarity == GLYPHSIEVE_AUTO && copy.lightest == 1) { /* Alone, only a mask can be light. */
        tally votes = {0, 0, 0};
        if (!vote(&copy, part.runs, part.room, &votes))
            return -1;
        polarity = verdict_of(votes, 1).polarity;
        copy = copy_of(image, part.pixels);
    }
    int has_grey = clear(&copy, polarity, fixed->bands);
    int edge =
        has_grey && has_soft_edges(&copy) ? find_edge(&copy, &fixed->edges) : middle_of(&copy);
    return find_runs(&copy, edge, part.runs, part.room);
}

glyphsieve_status glyphsieve_lookup(const glyphsieve_tree *tree, const glyphsieve_image *image,
                                    const glyphsieve_options *options, void *workspace,
                                    size_t workspace_size, glyphsieve_shortlist *shortlist)
{
    static const glyphsieve_shortlist none = {NULL, NULL, 0, 0, -1, 0};
    glyphsieve_polarity polarity = options ? options->polarity : GLYPHSIEVE_AUTO;
    uint32_t widen = options && options->widen ? options->widen : (uint32_t)REACH_UNIT;
    if (!shortlist)
        return GLYPHSIEVE_BAD_ARGUMENT;
    *shortlist = none;
    if (!tree || (unsigned)polarity > GLYPHSIEVE_MOSTLY_LIGHT || widen < REACH_UNIT)
        return GLYPHSIEVE_BAD_ARGUMENT;
    if (check(image) != GLYPHSIEVE_OK)
        return check(image);
    size_t stated = bytes_for_tree(tree) + image->width * image->height;
    if (!workspace || workspace_size < stated)
        return workspace ? GLYPHSIEVE_SMALL_WORKSPACE : GLYPHSIEVE_BAD_ARGUMENT;

    char *rest = (char *)workspace;
    fixed_part *fixed = (fixed_part *)take(&rest, sizeof *fixed);
    lists room = take_lists(&rest, tree);
    image_part part = take_image(&rest, workspace_size - stated);

    int32_t found = prepare(image, polarity, part, fixed);
    if (found <= 0)
        return found ? GLYPHSIEVE_SMALL_WORKSPACE : GLYPHSIEVE_BLANK;
    uint32_t kept = clean(part.runs, (uint32_t)found);
    if (!kept)
        return GLYPHSIEVE_CROWDED;
    extract(&fixed->features, part.runs, kept);
    list(tree, fixed->features.features, widen, &room, shortlist);
    return GLYPHSIEVE_OK;
}

const char *glyphsieve_message(glyphsieve_status status)
{
    switch (status) {
    case GLYPHSIEVE_OK:
        return "The image has a shortlist.";
    case GLYPHSIEVE_BLANK:
        return "The image is blank. Give an image with a glyph in it, or set its polarity.";
    case GLYPHSIEVE_CROWDED:
        return "The image looks like a line or a page of text, and one glyph is expected. "
               "Crop each glyph into an image of its own.";
    case GLYPHSIEVE_TOO_LARGE:
        return "The image is over 65,535 pixels on a side or 80,000,000 in all. Crop it.";
    case GLYPHSIEVE_SMALL_WORKSPACE:
        return "The workspace is too small for this image. Size it by glyphsieve_workspace_size.";
    default:
        return "A pointer is null, the image is empty, its rows overlap or an option is out of "
               "range. See glyphsieve.h.";
    }
}
