/* Lookup in a glyphsieve tree, step by step as in the project's docs/tree-file.md.
 *
 * The inner loops have fixed lengths, narrow types and no branches, so that a compiler turns them
 * into vector instructions: build with -O3, and name the processor if you can. This file is also
 * valid C++, and takes only memset and memcpy from the C library.
 */
#include "glyphsieve.h"

#include <limits.h>
#include <string.h>

#if INT_MAX < 2147483647
#error "glyphsieve needs an int of 32 bits or more"
#endif

/* LANES marks a short loop that should become one vector. Left alone, compilers unroll it first. */
#if defined(__clang__)
#define LANES _Pragma("clang loop unroll(disable)")
#elif defined(__GNUC__) && __GNUC__ >= 8
#define LANES _Pragma("GCC unroll 1")
#else
#define LANES
#endif

#ifdef __cplusplus
#define RESTRICT __restrict
#else
#define RESTRICT restrict
#endif

/* The signs make plain integers of enumerators, of which C++ would warn. */
#define MIN(a, b) ((a) < (b) ? +(a) : +(b))
#define MAX(a, b) ((a) > (b) ? +(a) : +(b))

enum {
    /* An image with less range than this is all paper or all ink. */
    MIN_CONTRAST = 48,
    MID_GREY = 128,
    /* An inverted glyph needs room for a dark border and a shape. */
    MIN_INVERTED_SIDE = 5,
    MIN_INVERTED_INK = 4,

    /* A piece of ink is a speck if the largest has more than this many times its area. */
    SPECK_RATIO = 40,
    /* One or two pixels are noise beside anything that is clearly larger. */
    NOISE_AREA = 2,
    NOISE_RATIO = 4,
    /* Pieces of this many pixels could be letters. No glyph has more than so many of them, or has
     * several in a strip as long and low as a line of text. */
    LETTER_AREA = 12,
    PAGE_PIECES = 48,
    LINE_PIECES = 6,
    LINE_ASPECT = 6,

    CELLS = 16, /* to a side of the grid */
    AREA = CELLS * CELLS,
    FULL = 256, /* a cell that is all ink */
    STEPS = 64, /* positions within a cell */
    FRAME = CELLS * STEPS,
    FINE = 256, /* positions within a pixel */
    FINE_AREA = FINE * FINE,
    FRAME_TENTHS = 44, /* the frame is 4.4 standard deviations across */
    BORROWED = 32,     /* each axis takes this fraction of the other's variance, so an l stays thin */
    ZOOM_BITS = 24,

    /* A pooled feature is the root of a sum times its gain / 256, which fills a byte. The gain of
     * ink is over the glyph's total, which counts as at least eight full cells. */
    EDGE_GAIN = 24,
    SHADOW_GAIN = 128,
    HOLE_GAIN = 64,
    INK_GAIN = 1 << 21,
    LEAST_INK = 8 * FULL,
    SOLIDITY_GAIN = 20, /* makes a solid bar 240 */
    EXTENT_GAIN = 64,   /* a byte holds four deviations */

    /* The first feature of each group. */
    INK_FINE = 0,
    INK_COARSE = 64,
    EDGES = 80,
    SHADOWS = 208,
    HOLES = 232,
    SHAPE = 248,
    FEATURES = GLYPHSIEVE_FEATURES,
    AXES = GLYPHSIEVE_AXES,
    PROJECTION_BITS = 16,
    FARTHEST = AXES * 255 * 255, /* no two points have a greater squared distance */
    REACH_UNIT = 256,
    SLACK = 768, /* in the yardstick, so that a chance close match does not rule out its twins */
    BLOCK = 8, /* scores that are ranked together */

    /* The planes that are pooled in four zones to a side, in the order of their features. */
    INK = 0,
    EDGE = 1,
    HOLE = 9,
    PLANES = 10,
    RIM = 2,                   /* the cells by which a zone overhangs the grid */
    BAND = RIM + CELLS + RIM,  /* a row of cells with its rims */
    TAG = 2 * FULL,            /* the least power of two above any shadow */
    ALIGNMENT = 64             /* a cache line */
};
enum { LEFT, RIGHT, TOP, BOTTOM, SIDES };

/* Ink in row y, from `start` to before `end`. */
typedef struct {
    uint16_t y, start, end;
    uint32_t piece; /* an earlier run that it is joined to, or itself */
    uint32_t area;  /* of the piece, in its first run */
} run;

typedef struct {
    int32_t left, top, width, height;
} box;

/* The part of the workspace that has a fixed size. */
typedef struct {
    int16_t changes[CELLS + 2][CELLS];   /* a cell's ink less that of the cell above */
    int16_t grid[CELLS + 2][2 * CELLS];  /* with a border of paper */
    int16_t planes[PLANES][BAND][CELLS]; /* with a rim above and below */
    int16_t opaque[CELLS][CELLS], shadows[SIDES][AREA], passes[2][CELLS + AREA + CELLS];
    uint16_t bands[1024];
    int32_t zones[256], sums[FEATURES];
    int16_t features[FEATURES], point[AXES];
} scratch;

/* The whole workspace, in parts. */
typedef struct {
    scratch *fixed;
    glyphsieve_match *classes, *symbols;
    uint32_t *numbers, *places; /* these two and `scores` have an item for each mark of a leaf */
    int32_t *scores;
    uint8_t *seen; /* for each symbol */
    run *runs;
    size_t room; /* for so many runs */
} parts;

/* As functions, these tell the compiler that 16 bits are enough. */
static inline int16_t min16(int16_t a, int16_t b) { return a < b ? a : b; }
static inline int16_t max16(int16_t a, int16_t b) { return a > b ? a : b; }

static int16_t to_byte(int64_t value) { return (int16_t)MIN(MAX(value, 0), 255); }

/* ---- 1. Threshold: from grey pixels to runs of ink ---- */

static const uint8_t *row_of(const glyphsieve_image *image, size_t y)
{
    return image->pixels + (ptrdiff_t)y * image->stride;
}

static void find_range(const glyphsieve_image *image, int *darkest, int *lightest)
{
    enum { CHUNK = 16 };
    int is_packed = image->stride == (ptrdiff_t)image->width;
    size_t rows = is_packed ? 1 : image->height, length = image->width * (image->height / rows);
    uint8_t low = 255, high = 0;
    for (size_t y = 0; y < rows; y++) {
        const uint8_t *row = row_of(image, y);
        for (size_t x = 0; x < length; x++) {
            low = MIN(low, row[x]);
            high = MAX(high, row[x]);
        }
    }
    *darkest = low;
    *lightest = high;
}

static int is_inverted(const glyphsieve_image *image, int middle)
{
    size_t width = image->width, height = image->height, light = 0;
    if (MIN(width, height) < MIN_INVERTED_SIDE)
        return 0;
    for (size_t x = 0; x < width; x++)
        if (row_of(image, 0)[x] > middle || row_of(image, height - 1)[x] > middle)
            return 0;
    for (size_t y = 0; y < height; y++)
        if (row_of(image, y)[0] > middle || row_of(image, y)[width - 1] > middle)
            return 0;
    for (size_t y = 0; y < height && light < MIN_INVERTED_INK; y++)
        for (size_t x = 0; x < width; x++)
            light += row_of(image, y)[x] > middle;
    return light >= MIN_INVERTED_INK;
}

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

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Bit i says whether pixel i of eight is over `middle`. They are compared in one word. */
static inline uint64_t light_eight(const uint8_t *p, int middle)
{
    uint64_t word = (uint64_t)p[0] | (uint64_t)p[1] << 8 | (uint64_t)p[2] << 16
                    | (uint64_t)p[3] << 24 | (uint64_t)p[4] << 32 | (uint64_t)p[5] << 40
                    | (uint64_t)p[6] << 48 | (uint64_t)p[7] << 56;
    /* A pixel is over it if adding 255 - middle carries, which is the top bit of their mean. */
    uint64_t rest = (uint64_t)(255 - middle) * EACH_BYTE;
    uint64_t mean = (word & rest) + ((word ^ rest) >> 1 & 0x7f * EACH_BYTE);
    return (mean >> 7 & EACH_BYTE) * UINT64_C(0x0102040810204080) >> 56;
}

/* The same for `count` pixels, at most 64. */
static inline uint64_t light_bits(const uint8_t *pixels, int count, int middle)
{
    uint64_t bits = 0;
    if (count < 8) {
        for (int x = 0; x < count; x++)
            bits |= (uint64_t)(pixels[x] > middle) << x;
        return bits;
    }
    for (int x = 0; x < count - 8; x += 8)
        bits |= light_eight(pixels + x, middle) << x;
    return bits | light_eight(pixels + count - 8, middle) << (count - 8);
}

/* Append the runs of one row, and return where the next would go. */
static run *find_runs(const uint8_t *row, int width, int y, int middle, int is_light, run *next)
{
    enum { SPAN = 56 }; /* whole bytes, and a spare bit for the end of the last run */
    const run *first = next;
    for (int x = 0; x < width; x += SPAN) {
        int count = MIN(width - x, SPAN);
        uint64_t ink = light_bits(row + x, count, middle);
        if (!is_light)
            ink ^= ((uint64_t)1 << count) - 1;
        for (uint64_t edges = ink ^ ink << 1; edges; edges &= edges - 1) {
            int start = x + trailing_zeros(edges);
            edges &= edges - 1;
            if (!(x && next > first && next[-1].end == start)) {
                next->y = (uint16_t)y;
                next->start = (uint16_t)start;
                next++;
            }
            next[-1].end = (uint16_t)(x + trailing_zeros(edges));
        }
    }
    return next;
}

static glyphsieve_status threshold(const glyphsieve_image *image, glyphsieve_polarity polarity,
                                   run *runs, size_t room, uint32_t *count)
{
    int darkest, lightest;
    find_range(image, &darkest, &lightest);
    int middle = (darkest + lightest) / 2, is_light = polarity == GLYPHSIEVE_LIGHT;
    if (lightest - darkest < MIN_CONTRAST) {
        if ((middle < MID_GREY) == is_light)
            return GLYPHSIEVE_BLANK;
        middle = 255, is_light = 0;
    } else if (polarity == GLYPHSIEVE_AUTO) {
        is_light = is_inverted(image, middle);
    }
    run *next = runs;
    for (size_t y = 0; y < image->height; y++) {
        if (room - (size_t)(next - runs) < (image->width + 1) / 2)
            return GLYPHSIEVE_SMALL_WORKSPACE;
        next = find_runs(row_of(image, y), (int)image->width, (int)y, middle, is_light, next);
    }
    *count = (uint32_t)(next - runs);
    return GLYPHSIEVE_OK;
}

/* ---- 2. Clean up: join the runs into pieces, and drop the specks ---- */

/* Join runs that touch, even at a corner, under the first of them. Returns the pieces. */
static uint32_t link_runs(run *runs, uint32_t count)
{
    uint32_t above = 0, pieces = count;
    for (uint32_t i = 0; i < count; i++) {
        int32_t y = runs[i].y, start = runs[i].start, end = runs[i].end;
        uint32_t root = runs[i].piece = i;
        while (runs[above].y < y - 1 || (runs[above].y < y && runs[above].end < start))
            above++;
        for (uint32_t other = above; runs[other].y < y && runs[other].start <= end; other++) {
            uint32_t joined = runs[other].piece;
            while (runs[joined].piece != joined)
                joined = runs[joined].piece = runs[runs[joined].piece].piece;
            pieces -= joined != root;
            runs[MAX(root, joined)].piece = MIN(root, joined);
            root = MIN(root, joined);
        }
    }
    return pieces;
}

static box box_of(const run *runs, uint32_t count)
{
    box ink = {runs[0].start, runs[0].y, 0, 0};
    int32_t right = 0;
    for (uint32_t i = 0; i < count; i++) {
        ink.left = MIN(ink.left, runs[i].start);
        right = MAX(right, runs[i].end);
    }
    ink.width = right - ink.left;
    ink.height = runs[count - 1].y + 1 - ink.top;
    return ink;
}

static int is_speck(int64_t area, int64_t largest)
{
    return area * SPECK_RATIO < largest || (area <= NOISE_AREA && area * NOISE_RATIO <= largest);
}

/* Move the runs that count to the front, and say how many they are: none for a line or a page. */
static uint32_t clean(run *runs, uint32_t count)
{
    if (link_runs(runs, count) == 1)
        return count;
    /* Name each piece by its first run, and give that run the piece's area. */
    for (uint32_t i = 0; i < count; i++) {
        runs[i].area = 0;
        runs[i].piece = runs[runs[i].piece].piece;
        runs[runs[i].piece].area += (uint32_t)(runs[i].end - runs[i].start);
    }
    uint32_t largest = 0, letters = 0, kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        largest = MAX(largest, runs[i].area);
        letters += runs[i].area >= LETTER_AREA;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (!is_speck(runs[runs[i].piece].area, largest)) {
            runs[kept].y = runs[i].y;
            runs[kept].start = runs[i].start;
            runs[kept++].end = runs[i].end;
        }
    }
    if (letters < LINE_PIECES)
        return kept;
    box ink = box_of(runs, kept);
    return letters > PAGE_PIECES || ink.width > LINE_ASPECT * ink.height ? 0 : kept;
}

/* ---- 3. Resample to a grid, in a frame set by the ink's centroid and spread ---- */

typedef struct {
    int64_t area;                   /* in pixels */
    int64_t x, y, spread_x, spread_y; /* in fine steps; the centroid is from the box's corner */
    int64_t covariance;             /* in their squares */
} moments;

/* numerator * scale / denominator, without overflow for a large glyph. */
static int64_t scaled(int64_t numerator, int64_t denominator, int64_t scale)
{
    if (numerator <= INT64_MAX / scale)
        return numerator * scale / denominator;
    return numerator / denominator * scale + numerator % denominator * scale / denominator;
}

/* The square root, rounded down. */
static int64_t root_of(int64_t square)
{
    int64_t bit = FINE * 16, root = 0; /* enough for most glyphs at once */
    while (4 * bit * bit <= square)
        bit *= 2;
    for (; bit; bit /= 2)
        root += (root + bit) * (root + bit) <= square ? bit : 0;
    return root;
}

static moments moments_of(const run *runs, uint32_t count, box ink)
{
    int64_t area = 0, x1 = 0, y1 = 0, x2 = 0, y2 = 0, xy = 0;
    for (uint32_t i = 0; i < count; i++) {
        int64_t y = runs[i].y - ink.top, a = runs[i].start - ink.left, b = runs[i].end - ink.left;
        /* Integrals over the run's rectangle: twice those of x and y, 3 and 4 times the rest. */
        area += b - a;
        x1 += b * b - a * a;
        y1 += (b - a) * (2 * y + 1);
        x2 += b * b * b - a * a * a;
        y2 += (b - a) * (3 * y * (y + 1) + 1);
        xy += (b * b - a * a) * (2 * y + 1);
    }
    moments m;
    m.area = area;
    m.x = scaled(x1, 2 * area, FINE);
    m.y = scaled(y1, 2 * area, FINE);
    int64_t variance_x = scaled(x2, 3 * area, FINE_AREA) - m.x * m.x;
    int64_t variance_y = scaled(y2, 3 * area, FINE_AREA) - m.y * m.y;
    m.spread_x = root_of(variance_x + variance_y / BORROWED);
    m.spread_y = root_of(variance_y + variance_x / BORROWED);
    m.covariance = scaled(xy, 4 * area, FINE_AREA) - m.x * m.y;
    return m;
}

/* One axis of the frame. The edge before pixel p lies p * zoom + shift into it, with
 * ZOOM_BITS bits of fraction. */
typedef struct {
    int64_t zoom, shift;
} frame_axis;

static frame_axis axis_of(int64_t centre, int64_t spread)
{
    int64_t zoom = ((int64_t)10 * FRAME << ZOOM_BITS) / (FRAME_TENTHS * spread);
    frame_axis axis = {zoom * FINE, ((int64_t)FRAME / 2 << ZOOM_BITS) - centre * zoom};
    return axis;
}

static int16_t in_frame(frame_axis axis, int32_t pixel)
{
    int64_t position = MAX(pixel * axis.zoom + axis.shift, 0) >> ZOOM_BITS;
    return (int16_t)MIN(position, FRAME);
}

/* Ink of these widths starts `depth` steps down the frame. Negative widths end it. */
static inline void add_edge(scratch *s, const int16_t *widths, int depth)
{
    int16_t *here = s->changes[depth / STEPS], *below = s->changes[depth / STEPS + 1];
    int16_t into = (int16_t)(depth % STEPS);
    LANES for (int x = 0; x < CELLS; x++) {
        here[x] = (int16_t)(here[x] + widths[x] * (STEPS - into));
        below[x] = (int16_t)(below[x] + widths[x] * into);
    }
}

/* Give each cell of the grid the exact area of its ink, from 0 to FULL. */
static void resample(scratch *s, const run *runs, uint32_t count, box ink, const moments *m)
{
    static const int16_t sides[CELLS] = {0,   64,  128, 192, 256, 320, 384, 448,
                                         512, 576, 640, 704, 768, 832, 896, 960};
    frame_axis across = axis_of(m->x + (int64_t)ink.left * FINE, m->spread_x);
    frame_axis down = axis_of(m->y + (int64_t)ink.top * FINE, m->spread_y);
    int16_t above[CELLS] = {0};
    memset(s->changes, 0, sizeof s->changes);
    const run *next = runs, *last = runs + count;
    for (int32_t y = ink.top; y <= ink.top + ink.height; y++) {
        int16_t widths[CELLS] = {0}, change[CELLS];
        for (; next < last && next->y == y; next++) {
            int16_t start = in_frame(across, next->start), end = in_frame(across, next->end);
            LANES for (int x = 0; x < CELLS; x++) {
                int16_t from = max16(start, sides[x]), to = min16(end, (int16_t)(sides[x] + STEPS));
                widths[x] = (int16_t)(widths[x] + max16((int16_t)(to - from), 0));
            }
        }
        LANES for (int x = 0; x < CELLS; x++) {
            change[x] = (int16_t)(widths[x] - above[x]);
            above[x] = widths[x];
        }
        add_edge(s, change, in_frame(down, y));
    }
    int16_t areas[CELLS] = {0};
    memset(s->grid, 0, sizeof s->grid);
    for (int y = 0; y < CELLS; y++) {
        LANES for (int x = 0; x < CELLS; x++) {
            areas[x] = (int16_t)(areas[x] + s->changes[y][x]);
            s->grid[y + 1][x + 1] = s->planes[INK][RIM + y][x] = (int16_t)(areas[x] >> 4);
        }
    }
}

/* ---- 4. Features: sums of the grid, its edges and its shadows over overlapping zones ---- */

/* Share each Sobel gradient between the two nearest of eight directions. */
static void find_edges(int16_t (*RESTRICT grid)[2 * CELLS], int16_t (*RESTRICT edges)[BAND][CELLS])
{
    for (int y = 0; y < CELLS; y++) {
        const int16_t *up = grid[y], *level = grid[y + 1], *down = grid[y + 2];
        LANES for (int x = 0; x < CELLS; x++) {
            int16_t falling = (int16_t)(down[x + 2] - up[x]), rising = (int16_t)(up[x + 2] - down[x]);
            int16_t east = (int16_t)(falling + rising + 2 * (level[x + 2] - level[x]));
            int16_t south = (int16_t)(falling - rising + 2 * (down[x + 1] - up[x + 1]));
            int16_t west = (int16_t)-east, north = (int16_t)-south;
            int16_t sideways = max16(east, west), upright = max16(south, north);
            edges[0][RIM + y][x] = max16((int16_t)(east - upright), 0);
            edges[1][RIM + y][x] = max16(min16(east, south), 0);
            edges[2][RIM + y][x] = max16((int16_t)(south - sideways), 0);
            edges[3][RIM + y][x] = max16(min16(south, west), 0);
            edges[4][RIM + y][x] = max16((int16_t)(west - upright), 0);
            edges[5][RIM + y][x] = max16(min16(west, north), 0);
            edges[6][RIM + y][x] = max16((int16_t)(north - sideways), 0);
            edges[7][RIM + y][x] = max16(min16(north, east), 0);
        }
    }
}

/* Each cell of `to` is the greater of that in `from` and the one `step` cells on. */
static inline void spread(int16_t *RESTRICT to, const int16_t *RESTRICT from, int step)
{
    for (int i = 0; i < AREA; i++)
        to[i] = max16(from[i], from[i + step]);
}

/* The running maximum along each row, with the light at the left (-1) or the right (1). It doubles
 * its length at each pass, over all rows as one. A tag in the high bits, which falls towards the
 * light, keeps a row's shadow from running on into the next. */
static inline void cast_sideways(scratch *s, int light, int16_t *RESTRICT shadow)
{
    int16_t *even = s->passes[0] + CELLS, *odd = s->passes[1] + CELLS;
    for (int y = 0; y < CELLS; y++) {
        int16_t tag = (int16_t)((light < 0 ? y : CELLS - 1 - y) * TAG);
        LANES for (int x = 0; x < CELLS; x++)
            even[y * CELLS + x] = (int16_t)(s->opaque[y][x] + tag);
    }
    spread(odd, even, light);
    spread(even, odd, 2 * light);
    spread(odd, even, 4 * light);
    for (int i = 0; i < AREA; i++)
        shadow[i] = max16(odd[i], odd[i + 8 * light]) & (TAG - 1);
}

/* The same down each column, from the top (0) or the bottom (CELLS - 1). */
static inline void cast_upright(scratch *s, int light, int16_t *RESTRICT shadow)
{
    int16_t darkest[CELLS] = {0};
    for (int step = 0; step < CELLS; step++) {
        int y = light ? light - step : step;
        LANES for (int x = 0; x < CELLS; x++)
            shadow[y * CELLS + x] = darkest[x] = max16(darkest[x], s->opaque[y][x]);
    }
}

/* The shadow of the ink when lit from each side, and the paper that no light reaches. A cell half
 * covered is opaque, so that a thin stroke casts as much shadow as a thick one. */
static void find_shadows(scratch *s)
{
    for (int y = 0; y < CELLS; y++) {
        LANES for (int x = 0; x < CELLS; x++)
            s->opaque[y][x] = min16((int16_t)(2 * s->planes[INK][RIM + y][x]), FULL);
    }
    for (int pass = 0; pass < 2; pass++) {
        memset(s->passes[pass], 0, CELLS * sizeof(int16_t));
        memset(s->passes[pass] + CELLS + AREA, 0, CELLS * sizeof(int16_t));
    }
    cast_sideways(s, -1, s->shadows[LEFT]);
    cast_sideways(s, 1, s->shadows[RIGHT]);
    cast_upright(s, 0, s->shadows[TOP]);
    cast_upright(s, CELLS - 1, s->shadows[BOTTOM]);
    for (int y = 0; y < CELLS; y++) {
        LANES for (int x = 0; x < CELLS; x++) {
            int i = y * CELLS + x;
            int16_t unlit = min16(min16(s->shadows[LEFT][i], s->shadows[RIGHT][i]),
                                  min16(s->shadows[TOP][i], s->shadows[BOTTOM][i]));
            s->planes[HOLE][RIM + y][x] = max16((int16_t)(unlit - s->planes[INK][RIM + y][x]), 0);
        }
    }
}

/* Zones are triangular windows over cell(0), cell(1) and so on: one of four to a side, and one of
 * eight. They are macros so that each use has the width of its own sum. */
#define QUARTER(cell)                                                                             \
    (cell(0) + cell(7) + 3 * (cell(1) + cell(6)) + 5 * (cell(2) + cell(5)) + 7 * (cell(3) + cell(4)))
#define EIGHTH(cell) (2 * (cell(0) + cell(3)) + 6 * (cell(1) + cell(2)))

/* Each plane in 4 x 4 zones. Its rows are summed into bands, which lie end to end with their rims,
 * so that one long loop sums across them all. One sum in five straddles two bands, and is unused. */
static void pool_quarters(scratch *s)
{
    enum { BANDS = 4 * PLANES, SLOTS = BAND / 4, ZONES = 208 /* BANDS * SLOTS, in whole vectors */ };
    memset(s->bands, 0, (4 * ZONES + 4) * sizeof *s->bands);
    for (int plane = 0; plane < PLANES; plane++) {
        int16_t(*rows)[CELLS] = s->planes[plane];
        memset(rows, 0, RIM * sizeof *rows);
        memset(rows + RIM + CELLS, 0, RIM * sizeof *rows);
        for (int zone = 0; zone < 4; zone++) {
            uint16_t *band = s->bands + (4 * plane + zone) * BAND + RIM;
#define CELL(i) s->planes[plane][4 * zone + (i)][x]
            LANES for (int x = 0; x < CELLS; x++)
                band[x] = (uint16_t)QUARTER(CELL); /* at most 32 times 1,024 */
#undef CELL
        }
    }
#define CELL(i) s->bands[4 * zone + (i)]
    for (int zone = 0; zone < ZONES; zone++)
        s->zones[zone] = QUARTER(CELL);
#undef CELL
    for (int band = 0; band < BANDS; band++) {
        int first = band < 4 * HOLE ? INK_COARSE + 4 * band : HOLES + 4 * (band - 4 * HOLE);
        memcpy(s->sums + first, s->zones + band * SLOTS, 4 * sizeof *s->sums);
    }
}

/* The ink in 8 x 8 zones, likewise. These overhang the grid by one cell. */
static void pool_eighths(scratch *s)
{
    enum { SLOTS = BAND / 2 };
    for (int zone = 0; zone < 8; zone++) {
#define CELL(i) s->planes[INK][RIM - 1 + 2 * zone + (i)][x]
        LANES for (int x = 0; x < CELLS; x++)
            s->bands[zone * BAND + RIM + x] = (uint16_t)EIGHTH(CELL);
#undef CELL
    }
#define CELL(i) s->bands[RIM - 1 + 2 * zone + (i)]
    for (int zone = 0; zone < 8 * SLOTS; zone++)
        s->zones[zone] = EIGHTH(CELL);
#undef CELL
    for (int band = 0; band < 8; band++)
        memcpy(s->sums + INK_FINE + 8 * band, s->zones + band * SLOTS, 8 * sizeof *s->sums);
}

/* Each shadow in six strips that run the way that its light does. */
static void pool_shadows(scratch *s)
{
    static const int16_t sixths[6][CELLS] = {
        {6, 8, 4, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0},
        {0, 0, 4, 6, 6, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0},
        {0, 0, 0, 0, 1, 4, 7, 6, 3, 0, 0, 0, 0, 0, 0, 0},
        {0, 0, 0, 0, 0, 0, 0, 2, 5, 8, 5, 2, 0, 0, 0, 0},
        {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 6, 6, 4, 0, 0},
        {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 5, 8, 5},
    };
    int16_t totals[SIDES][CELLS] = {{0}};
    for (int y = 0; y < CELLS; y++) {
        int16_t left = 0, right = 0;
        LANES for (int x = 0; x < CELLS; x++) {
            left = (int16_t)(left + s->shadows[LEFT][y * CELLS + x]);
            right = (int16_t)(right + s->shadows[RIGHT][y * CELLS + x]);
            totals[TOP][x] = (int16_t)(totals[TOP][x] + s->shadows[TOP][y * CELLS + x]);
            totals[BOTTOM][x] = (int16_t)(totals[BOTTOM][x] + s->shadows[BOTTOM][y * CELLS + x]);
        }
        totals[LEFT][y] = left;
        totals[RIGHT][y] = right;
    }
    for (int side = 0; side < SIDES; side++) {
        for (int zone = 0; zone < 6; zone++) {
            int32_t total = 0;
            LANES for (int i = 0; i < CELLS; i++)
                total += totals[side][i] * sixths[zone][i];
            s->sums[SHADOWS + 6 * side + zone] = total;
        }
    }
}

static inline void amplify(scratch *s, int first, int end, int32_t gain)
{
    for (int i = first; i < end; i++)
        s->sums[i] = MIN(s->sums[i] * gain >> 8, 255 * 255);
}

static inline uint16_t with_bit(uint16_t root, uint16_t bit, uint16_t square)
{
    uint16_t trial = root | bit;
    return (uint16_t)(trial * trial) <= square ? trial : root;
}

static void take_roots(scratch *s)
{
    int32_t ink = 0;
    for (int y = 0; y < CELLS; y++)
        for (int x = 0; x < CELLS; x++)
            ink += s->planes[INK][RIM + y][x];
    int32_t ink_gain = INK_GAIN / MAX(ink, LEAST_INK);
    amplify(s, INK_FINE, INK_COARSE, ink_gain);
    amplify(s, INK_COARSE, EDGES, ink_gain / 2);
    amplify(s, EDGES, SHADOWS, EDGE_GAIN);
    amplify(s, SHADOWS, HOLES, SHADOW_GAIN);
    amplify(s, HOLES, SHAPE, HOLE_GAIN);
    memset(s->sums + SHAPE, 0, (FEATURES - SHAPE) * sizeof *s->sums);
    for (int i = 0; i < FEATURES; i++) {
        uint16_t square = (uint16_t)s->sums[i], root = 0;
        for (int bit = 7; bit >= 0; bit--)
            root = with_bit(root, (uint16_t)(1 << bit), square);
        s->features[i] = (int16_t)root;
    }
}

/* Aspect, slant and solidity, and how far the box reaches from the centroid. */
static void describe_shape(int16_t *shape, const moments *m, box ink)
{
    int64_t both = m->spread_x * m->spread_y;
    shape[0] = to_byte(256 * m->spread_x / (m->spread_x + m->spread_y));
    shape[1] = to_byte(128 * (both + m->covariance) / both);
    shape[2] = to_byte(SOLIDITY_GAIN * m->area * FINE_AREA / both);
    shape[3] = to_byte(256 * ink.width / (ink.width + ink.height));
    shape[4] = to_byte(m->x * EXTENT_GAIN / m->spread_x);
    shape[5] = to_byte((ink.width * FINE - m->x) * EXTENT_GAIN / m->spread_x);
    shape[6] = to_byte(m->y * EXTENT_GAIN / m->spread_y);
    shape[7] = to_byte((ink.height * FINE - m->y) * EXTENT_GAIN / m->spread_y);
}

static void extract(scratch *s, const run *runs, uint32_t count)
{
    box ink = box_of(runs, count);
    moments m = moments_of(runs, count, ink);
    resample(s, runs, count, ink, &m);
    find_edges(s->grid, s->planes + EDGE);
    find_shadows(s);
    pool_quarters(s);
    pool_eighths(s);
    pool_shadows(s);
    take_roots(s);
    describe_shape(s->features + SHAPE, &m, ink);
}

/* ---- 5 and 6. Project the features to a point, and walk to its leaf ---- */

/* Four axes at a time, which share the loads of the features. The tree's are padded to suit. */
static void project(const glyphsieve_tree *tree, scratch *s)
{
    memset(s->point, 0, sizeof s->point);
    for (uint32_t axis = 0; axis < tree->axes; axis += 4) {
        const int16_t *weights = tree->weights + axis * FEATURES;
        int32_t a = 0, b = 0, c = 0, d = 0;
        LANES for (int i = 0; i < FEATURES; i++) {
            a += s->features[i] * weights[i];
            b += s->features[i] * weights[i + FEATURES];
            c += s->features[i] * weights[i + 2 * FEATURES];
            d += s->features[i] * weights[i + 3 * FEATURES];
        }
        int64_t totals[4] = {a, b, c, d};
        for (uint32_t i = 0; i < 4; i++)
            s->point[axis + i] = to_byte(MAX(totals[i] + tree->biases[axis + i], 0) >> PROJECTION_BITS);
    }
}

static int32_t walk(const glyphsieve_tree *tree, const int16_t *point)
{
    int32_t child = tree->children[0];
    while (child >= 0) {
        size_t fork = (size_t)child / 2;
        const int8_t *normal = tree->normals + fork * AXES;
        int32_t height = 0;
        for (int axis = 0; axis < AXES; axis++)
            height += (int16_t)normal[axis] * point[axis];
        child = tree->children[child + (height > tree->limits[fork])];
    }
    return -1 - child;
}

/* ---- 7. List the leaf's classes: all of them, or those that pass the gate ---- */

static inline uint32_t mark_at(const glyphsieve_tree *tree, uint32_t place)
{
    return tree->narrow_lists ? tree->narrow_lists[place] : tree->wide_lists[place];
}

static inline int32_t squared_distance(const uint8_t *centre, const int16_t *point)
{
    int32_t total = 0;
    for (int axis = 0; axis < AXES; axis++) {
        int16_t apart = (int16_t)(point[axis] - centre[axis]);
        total += apart * apart;
    }
    return total;
}

/* Most processors have an instruction for this, so it costs a third of the squared distance. */
static inline int32_t city_distance(const uint8_t *centre, const uint8_t *point)
{
    int32_t total = 0;
    for (int axis = 0; axis < AXES; axis++) {
        int apart = point[axis] - centre[axis];
        total += apart < 0 ? -apart : apart;
    }
    return total;
}

/* The marks of a leaf that could be within a squared distance, which are about a sixth of them.
 * The rest are ruled out exactly: a city distance c means a squared distance of c * c / 64 or more. */
static size_t screen(const glyphsieve_tree *tree, const uint32_t *cuts, const int16_t *point,
                     int64_t distance, uint32_t *RESTRICT marks)
{
    uint8_t bytes[AXES];
    for (int axis = 0; axis < AXES; axis++)
        bytes[axis] = (uint8_t)point[axis];
    int32_t limit = (int32_t)root_of(AXES * MIN(distance, FARTHEST));
    size_t count = 0;
    for (uint32_t first = cuts[1]; first < cuts[2]; first += 64) {
        uint64_t near = 0;
        for (uint32_t at = MIN(first + 64, cuts[2]); at-- > first;)
            near = 2 * near + (city_distance(tree->centres + (size_t)mark_at(tree, at) * AXES, bytes) <= limit);
        for (; near; near &= near - 1)
            marks[count++] = mark_at(tree, first + (uint32_t)trailing_zeros(near));
    }
    return count;
}

/* Replace marks, which are in order of class, by their classes, each once with its least score. */
static size_t merge_marks(const glyphsieve_tree *tree, uint32_t *RESTRICT numbers,
                          int32_t *RESTRICT scores, size_t count)
{
    size_t kept = 0;
    uint32_t last = UINT32_MAX;
    int32_t least = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t number = tree->mark_classes[numbers[i]];
        least = number == last && least < scores[i] ? least : scores[i];
        kept += number != last;
        numbers[kept - 1] = last = number;
        scores[kept - 1] = least;
    }
    return kept;
}

/* Put the classes that pass in w->numbers and w->scores. A mark passes if its distance is within
 * its reach, times that of the leaf's nearest anchor. `nearest` is set to the latter. */
static size_t gate(const glyphsieve_tree *tree, const uint32_t *cuts, uint32_t widen,
                   const parts *w, int32_t *nearest)
{
    const uint8_t *centres = tree->centres;
    int16_t point[AXES];
    memcpy(point, w->fixed->point, sizeof point);
    int32_t least = FARTHEST;
    for (uint32_t at = cuts[0]; at < cuts[1]; at++) {
        int32_t distance = squared_distance(centres + (size_t)mark_at(tree, at) * AXES, point);
        least = MIN(least, distance);
    }
    *nearest = least;
    int64_t yardstick = MIN((int64_t)(least + SLACK) * widen / REACH_UNIT, FARTHEST);
    size_t near = screen(tree, cuts, point, tree->longest_reach * yardstick / REACH_UNIT, w->places);
    size_t count = 0;
    for (size_t i = 0; i < near; i++) {
        uint32_t mark = w->numbers[count] = w->places[i];
        int32_t distance = w->scores[count] = squared_distance(centres + (size_t)mark * AXES, point);
        count += (int64_t)distance * REACH_UNIT <= tree->reaches[mark] * yardstick;
    }
    return merge_marks(tree, w->numbers, w->scores, count);
}

static glyphsieve_match match_of(const glyphsieve_tree *tree, uint32_t number, int32_t score)
{
    glyphsieve_class name = tree->classes[number];
    glyphsieve_match match = {tree->symbols[name.symbol], tree->fonts[name.font], number, score};
    return match;
}

/* List what the gate passed, by score and then by class. Each goes behind as many as have a lower
 * score. Counting those is quadratic, but has no branch to guess wrong and fills vectors. */
static void list_by_score(const glyphsieve_tree *tree, const parts *w, size_t count)
{
    memset(w->scores + count, 0, BLOCK * sizeof *w->scores);
    memset(w->places, 0, count * sizeof *w->places); /* the ties so far at each place */
    for (size_t first = 0; first < count; first += BLOCK) {
        const int32_t *block = w->scores + first;
        uint32_t lower[BLOCK] = {0};
        for (size_t other = 0; other < count; other++) {
            LANES for (int i = 0; i < BLOCK; i++)
                lower[i] += w->scores[other] < block[i];
        }
        for (size_t i = 0; i < MIN(count - first, BLOCK); i++)
            w->classes[lower[i] + w->places[lower[i]]++] =
                match_of(tree, w->numbers[first + i], block[i]);
    }
}

/* Keep the first class of each symbol. */
static size_t list_symbols(const glyphsieve_tree *tree, const glyphsieve_match *classes,
                           size_t count, uint8_t *RESTRICT seen, glyphsieve_match *RESTRICT symbols)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        seen[tree->classes[classes[i].class_number].symbol] = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t symbol = tree->classes[classes[i].class_number].symbol;
        symbols[kept] = classes[i];
        kept += !seen[symbol];
        seen[symbol] = 1;
    }
    return kept;
}

static void list(const glyphsieve_tree *tree, uint32_t widen, const parts *w,
                 glyphsieve_shortlist *shortlist)
{
    const uint32_t *cuts = tree->cuts + 2 * (size_t)shortlist->leaf;
    size_t count = cuts[2] - cuts[1];
    if (tree->centres) {
        int32_t nearest;
        count = gate(tree, cuts, widen, w, &nearest);
        list_by_score(tree, w, count);
        /* A class that was added to a tree is no anchor, and can be nearer than all of them. */
        shortlist->unfamiliar = (count ? MIN(nearest, w->classes[0].score) : nearest) > tree->familiar;
    } else {
        for (uint32_t i = 0; i < count; i++)
            w->classes[i] = match_of(tree, tree->mark_classes[mark_at(tree, cuts[1] + i)], 0);
    }
    shortlist->classes = w->classes;
    shortlist->class_count = count;
    shortlist->symbols = w->symbols;
    shortlist->symbol_count = list_symbols(tree, w->classes, count, w->seen, w->symbols);
}

/* ---- The workspace, and the way in ---- */

enum { FIXED_BYTES = 20480, MARK_BYTES = 60, RUN_BYTES = 16 };
/* This compiles only if they are enough. */
typedef char sizes_fit[ALIGNMENT + sizeof(scratch) + BLOCK * sizeof(int32_t) <= FIXED_BYTES
                       && 2 * sizeof(glyphsieve_match) + 3 * sizeof(int32_t) <= MARK_BYTES
                       && sizeof(run) <= RUN_BYTES ? 1 : -1];

/* The bytes that `carve` gives to all but the image and its runs. They are the same on every
 * platform, so that one figure can be stated. */
static size_t bytes_for_tree(const glyphsieve_tree *tree)
{
    return FIXED_BYTES + MARK_BYTES * (size_t)tree->longest_leaf + tree->symbol_count;
}

/* The parts follow in order of falling alignment. */
static parts carve(const glyphsieve_tree *tree, void *workspace, size_t size)
{
    parts w;
    w.room = (size - bytes_for_tree(tree)) / sizeof(run);
    w.fixed = (scratch *)(void *)((char *)workspace + (0 - (uintptr_t)workspace) % ALIGNMENT);
    w.classes = (glyphsieve_match *)(void *)(w.fixed + 1);
    w.symbols = w.classes + tree->longest_leaf;
    w.numbers = (uint32_t *)(void *)(w.symbols + tree->longest_leaf);
    w.places = w.numbers + tree->longest_leaf;
    w.scores = (int32_t *)(w.places + tree->longest_leaf);
    w.runs = (run *)(void *)(w.scores + tree->longest_leaf + BLOCK);
    w.seen = (uint8_t *)(w.runs + w.room);
    return w;
}

static int is_too_large(size_t width, size_t height)
{
    return MAX(width, height) > GLYPHSIEVE_MAX_SIDE || width * height > GLYPHSIEVE_MAX_PIXELS;
}

size_t glyphsieve_workspace_size(const glyphsieve_tree *tree, size_t width, size_t height)
{
    if (!tree || is_too_large(width, height))
        return 0;
    return bytes_for_tree(tree) + height * ((width + 1) / 2) * RUN_BYTES;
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
    if (!tree || !image || !image->pixels || !image->width || !image->height
        || (unsigned)polarity > GLYPHSIEVE_LIGHT || widen < REACH_UNIT)
        return GLYPHSIEVE_BAD_ARGUMENT;
    if (is_too_large(image->width, image->height))
        return GLYPHSIEVE_TOO_LARGE;
    if (!workspace || (image->stride > -(ptrdiff_t)image->width && image->stride < (ptrdiff_t)image->width))
        return GLYPHSIEVE_BAD_ARGUMENT;
    if (workspace_size < bytes_for_tree(tree))
        return GLYPHSIEVE_SMALL_WORKSPACE;

    parts w = carve(tree, workspace, workspace_size);
    uint32_t runs = 0;
    glyphsieve_status status = threshold(image, polarity, w.runs, w.room, &runs);
    if (status != GLYPHSIEVE_OK)
        return status;
    runs = clean(w.runs, runs);
    if (!runs)
        return GLYPHSIEVE_CROWDED;
    extract(w.fixed, w.runs, runs);
    project(tree, w.fixed);
    shortlist->leaf = walk(tree, w.fixed->point);
    list(tree, widen, &w, shortlist);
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
