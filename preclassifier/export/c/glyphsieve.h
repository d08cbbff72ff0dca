/* Lookup in a glyphsieve tree: from the image of one glyph to the symbols that it could be.
 *
 * It gives exactly what `glyphsieve lookup` gives, on any processor. It allocates nothing, keeps
 * no state and uses no floating point. Threads may share a tree, each with its own workspace.
 */
#ifndef GLYPHSIEVE_H
#define GLYPHSIEVE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A tree.c refuses to compile against a header of another layout. */
#define GLYPHSIEVE_LAYOUT 1

/* The largest image. Coordinates are held in 16 bits, and the area is Python's default limit. */
#define GLYPHSIEVE_MAX_SIDE 65535
#define GLYPHSIEVE_MAX_PIXELS 80000000

#define GLYPHSIEVE_FEATURES 256
#define GLYPHSIEVE_AXES 64

typedef enum {
    GLYPHSIEVE_OK,
    GLYPHSIEVE_BLANK,           /* the image has no ink */
    GLYPHSIEVE_CROWDED,         /* it holds a line or a page of text */
    GLYPHSIEVE_TOO_LARGE,       /* it is over GLYPHSIEVE_MAX_SIDE or GLYPHSIEVE_MAX_PIXELS */
    GLYPHSIEVE_SMALL_WORKSPACE, /* it does not fit in the workspace */
    GLYPHSIEVE_BAD_ARGUMENT     /* a null pointer, an empty image, or an option out of range */
} glyphsieve_status;

/* The shade of the ink. */
typedef enum {
    GLYPHSIEVE_AUTO, /* what glyphsieve_survey finds for this image alone */
    GLYPHSIEVE_DARK,
    GLYPHSIEVE_LIGHT,
    GLYPHSIEVE_MOSTLY_DARK, /* dark, unless a wholly dark border surrounds something light */
    GLYPHSIEVE_MOSTLY_LIGHT /* and the reverse */
} glyphsieve_polarity;

/* An image of only 0 and 1 is a mask. Its 1 is the ink, unless it shows or you say otherwise. */
typedef struct {
    const uint8_t *pixels; /* the top left one; 0 is black and 255 is white */
    size_t width, height;
    ptrdiff_t stride; /* bytes from a row to the one below it; negative for a bottom-up image */
} glyphsieve_image;

/* All zeros are the defaults. */
typedef struct {
    glyphsieve_polarity polarity;
    uint32_t widen; /* in 256ths, from 256 up: 512 doubles each reach, for longer lists */
} glyphsieve_options;

typedef struct {
    const char *symbol, *font; /* UTF-8 */
    uint32_t class_number;     /* in the tree's `classes` */
    int32_t score;             /* a squared distance, so lower is likelier; 0 without a gate */
} glyphsieve_match;

/* Both lists are likeliest first, and may be empty. They last until the workspace is used again. */
typedef struct {
    const glyphsieve_match *symbols; /* the best class of each distinct symbol */
    const glyphsieve_match *classes;
    size_t symbol_count, class_count;
    int32_t leaf;   /* -1 after an error */
    int unfamiliar; /* whether the image is like no class */
} glyphsieve_shortlist;

typedef struct {
    glyphsieve_polarity polarity; /* mostly dark or mostly light */
    const char *doubt;            /* a warning in English, or NULL */
} glyphsieve_verdict;

typedef struct {
    uint32_t font, symbol; /* in the tree's `fonts` and `symbols` */
} glyphsieve_class;

typedef struct {
    const char *id;
    int certified; /* whether every class met its stopping rule */
    const char *const *fonts, *const *symbols;
    const glyphsieve_class *classes;
    uint32_t font_count, symbol_count, class_count;
    uint32_t longest_leaf; /* the most marks that hold one leaf, which sizes the workspace */

    /* The rest is for glyphsieve.c alone. */
    uint32_t axes;
    const int16_t *weights; /* axes x GLYPHSIEVE_FEATURES */
    const int32_t *biases;
    const int32_t *children; /* of each node: its first child, or -1 - l for leaf l */
    const int32_t *limits;   /* of each fork, numbered by half its first child */
    const int8_t *normals;   /* forks x GLYPHSIEVE_AXES */
    /* A mark is a class, which in a gated tree has a centre and a reach. Leaves share marks, and
     * list their numbers, in 16 bits if that is enough. Leaf l lists its anchors from cuts[2 l],
     * and the marks that hold it from cuts[2 l + 1] to cuts[2 l + 2]. Seven zeros end the lists. */
    const uint32_t *cuts;
    const uint16_t *narrow_lists;
    const uint32_t *wide_lists;
    const uint32_t *mark_classes;
    const uint8_t *centres; /* marks x GLYPHSIEVE_AXES, or NULL without a gate */
    const int32_t *reaches; /* in 256ths */
    int32_t longest_reach;
    int32_t familiar;       /* a glyph is unfamiliar if nothing is within this squared distance */
} glyphsieve_tree;

/* The tree in tree.c. For several in one program, compile each tree.c with its own
 * -DGLYPHSIEVE_TREE=name, and declare `extern const glyphsieve_tree name;`, as "C" in C++. */
#ifndef GLYPHSIEVE_TREE
#define GLYPHSIEVE_TREE glyphsieve_exported
#endif
extern const glyphsieve_tree GLYPHSIEVE_TREE;

/* Bytes of workspace that are enough for every image up to this size, or 0 if it is too large. */
size_t glyphsieve_workspace_size(const glyphsieve_tree *tree, size_t width, size_t height);

/* Fill `shortlist`, which is empty unless GLYPHSIEVE_OK is returned. `options` may be NULL.
 * The workspace needs no alignment and no clearing. */
glyphsieve_status glyphsieve_lookup(const glyphsieve_tree *tree, const glyphsieve_image *image,
                                    const glyphsieve_options *options, void *workspace,
                                    size_t workspace_size, glyphsieve_shortlist *shortlist);

/* Judge the ink of a set of glyphs, as Python does for the images of one call: one tight crop
 * cannot show that its ink is light, but several can. Then look up each with that polarity. */
glyphsieve_status glyphsieve_survey(const glyphsieve_image *images, size_t count, void *workspace,
                                    size_t workspace_size, glyphsieve_verdict *verdict);

/* What a status means and what to do about it, in English. */
const char *glyphsieve_message(glyphsieve_status status);

#ifdef __cplusplus
}
#endif
#endif
