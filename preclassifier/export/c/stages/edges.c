/* ---- Edges: where that of grey ink lies, to a fraction of a pixel ---- */

enum {
    /* Edges are soft if there is a pixel in the middle half of the range for so many below it. */
    SOFT_RATIO = 32,
    /* Ink and paper are measured in the box of the pixels within so many eighths of the darkest,
     * and in a rim round it. */
    BOX_EIGHTHS = 5,
    RIM = 2,
    ROUNDS = 4,      /* in which the two means settle */
    EDGE_PARTS = 17, /* 32nds of the way from the mean ink to the mean paper */
    /* The ink is enlarged by the largest whole factor that keeps it within so many pixels. */
    ENLARGED_SIDE = 56,
    MOST_ZOOM = 4,
    MOST_SIDE = ENLARGED_SIDE + 2 * MOST_ZOOM, /* with a pixel of paper on each side */
    /* A new pixel is a sum over so many old ones each way, whose weights add up to
     * 1 << WEIGHT_BITS. Shades count from LEVEL_ZERO, and then every sum fits in 16 bits. */
    TAPS = 4,
    WEIGHT_BITS = 5,
    LEVEL_ZERO = 128,
    APRON = 1 + TAPS / 2 /* the pixels round the ink that enlarging it reads */
};

/* For each zoom from 2, and each new pixel within an old one. A smaller glyph is sharpened more. */
static const int16_t WEIGHTS[MOST_ZOOM - 1][MOST_ZOOM][TAPS] = {
    {{-1, 8, 28, -3}, {-3, 28, 8, -1}},
    {{-2, 11, 29, -6}, {-3, 38, -3, 0}, {-6, 29, 11, -2}},
    {{-4, 13, 31, -8}, {-1, -2, 43, -8}, {-8, 43, -2, -1}, {-8, 31, 13, -4}},
};

typedef struct {
    int16_t weights[TAPS][MOST_SIDE], line[MOST_SIDE + 2 * TAPS * MOST_ZOOM];
    int16_t wide[ENLARGED_SIDE / 2 + 2 * APRON][MOST_SIDE];
    uint8_t enlarged[MOST_SIDE * MOST_SIDE + VECTOR];
} edge_scratch;

static int has_soft_edges(const sheet *s)
{
    int quarter = (s->lightest - s->darkest) / 4;
    int64_t dark = up_to(s, s->darkest + quarter).count;
    return SOFT_RATIO * (up_to(s, MAX(s->lightest - quarter - 1, s->darkest)).count - dark) >= dark;
}

static inline int has_ink(const uint8_t *line, int32_t count, int32_t stride, int limit)
{
    for (int32_t i = 0; i < count; i++)
        if (line[i * stride] <= limit)
            return 1;
    return 0;
}

/* The box of the pixels that are no lighter than `limit`. There must be one. */
static box ink_box(const sheet *s, int limit)
{
    int32_t top = 0, bottom = s->height, left = 0, right = s->width;
    while (!has_ink(row_of(s, top), s->width, 1, limit))
        top++;
    while (!has_ink(row_of(s, bottom - 1), s->width, 1, limit))
        bottom--;
    while (!has_ink(row_of(s, top) + left, bottom - top, s->width, limit))
        left++;
    while (!has_ink(row_of(s, top) + right - 1, bottom - top, s->width, limit))
        right--;
    box ink = {left, top, right - left, bottom - top};
    return ink;
}

/* The lightest shade that is ink, from Ridler and Calvard's two means. All outside is paper. */
static int edge_shade(const sheet *s)
{
    int palest = s->darkest + (s->lightest - s->darkest) * BOX_EIGHTHS / 8;
    box ink = ink_box(s, palest);
    int32_t top = MAX(ink.top - RIM, 0), bottom = MIN(ink.top + ink.height + RIM, s->height);
    int32_t left = MAX(ink.left - RIM, 0), right = MIN(ink.left + ink.width + RIM, s->width);
    int64_t area = (int64_t)(ink.height + 2 * RIM) * (ink.width + 2 * RIM);
    int64_t total = s->lightest * (area - (bottom - top) * (right - left));
    for (int32_t y = top; y < bottom; y++)
        for (int32_t x = left; x < right; x++)
            total += row_of(s, y)[x];
    int split = middle_of(s), dark = 0, paper = 0;
    for (int round = 0, last = -1; round < ROUNDS && split != last; round++) {
        sum inked = sum_up_to(row_of(s, ink.top), ink.height * s->width, split);
        dark = (int)(inked.total / inked.count);
        paper = (int)((total - inked.total) / (area - inked.count));
        last = split;
        split = MIN((dark + paper) / 2, palest);
    }
    return dark + (paper - dark) * EDGE_PARTS / 32;
}

/* Enlarge each row of the ink and its apron along its length. Each old pixel is repeated, so that
 * the taps of a new one lie `zoom` apart and a whole row is one vector operation. */
static void widen_rows(const sheet *s, box ink, int zoom, edge_scratch *e)
{
    enum { LIFT = 256 }; /* keeps a sum from being negative, which C does not promise to shift */
    for (int tap = 0; tap < TAPS; tap++)
        for (int x = 0, phase = 0; x < MOST_SIDE; x++, phase = phase + 1 < zoom ? phase + 1 : 0)
            e->weights[tap][x] = WEIGHTS[zoom - 2][phase][tap];
    memset(e->line, 0, sizeof e->line);
    for (int32_t row = 0, y = ink.top - APRON; row < ink.height + 2 * APRON; row++, y++) {
        for (int32_t column = 0, x = ink.left - APRON; column < ink.width + 2 * APRON;
             column++, x++) {
            int is_inside = y >= 0 && y < s->height && x >= 0 && x < s->width;
            int16_t shade = (int16_t)((is_inside ? row_of(s, y)[x] : s->lightest) - LEVEL_ZERO);
            for (int copy = 0; copy < MOST_ZOOM; copy++)
                e->line[column * zoom + copy] = shade;
        }
        const int16_t *old = e->line + (zoom + 1) / 2;
        int16_t wide[MOST_SIDE];
        LANES for (int x = 0; x < MOST_SIDE; x++) {
            int16_t shade =
                (int16_t)(e->weights[0][x] * old[x] + e->weights[1][x] * old[x + zoom]
                          + e->weights[2][x] * old[x + 2 * zoom]
                          + e->weights[3][x] * old[x + 3 * zoom] + (LIFT << WEIGHT_BITS));
            wide[x] = (int16_t)((shade >> WEIGHT_BITS) - LIFT);
        }
        memcpy(e->wide[row], wide, sizeof wide);
    }
}

/* The ink and a pixel round it, enlarged: black for shades up to `edge`, and else white. */
static sheet enlarge(const sheet *s, box ink, int zoom, int edge, edge_scratch *e)
{
    sheet large = {e->enlarged, (ink.width + 2) * zoom, (ink.height + 2) * zoom, 0, WHITE};
    int16_t limit = (int16_t)((edge + 1 - LEVEL_ZERO) * (1 << WEIGHT_BITS));
    widen_rows(s, ink, zoom, e);
    for (int32_t y = 0; y < large.height; y++) {
        int phase = y % zoom, old = y / zoom + (2 * phase + 1 >= zoom);
        const int16_t *w = WEIGHTS[zoom - 2][phase];
        uint8_t row[MOST_SIDE];
        LANES for (int x = 0; x < MOST_SIDE; x++) {
            int16_t shade = (int16_t)(w[0] * e->wide[old][x] + w[1] * e->wide[old + 1][x]
                                      + w[2] * e->wide[old + 2][x] + w[3] * e->wide[old + 3][x]);
            row[x] = shade < limit ? 0 : WHITE;
        }
        memcpy(row_of(&large, y), row, sizeof row);
    }
    return large;
}

/* Return the lightest shade that is ink. A small glyph is first replaced by its enlargement. */
static int find_edge(sheet *s, edge_scratch *e)
{
    int edge = edge_shade(s);
    box ink = ink_box(s, edge);
    int zoom = MIN(ENLARGED_SIDE / MAX(ink.width, ink.height), MOST_ZOOM);
    if (zoom < 2)
        return edge;
    *s = enlarge(s, ink, zoom, edge, e);
    return middle_of(s);
}
