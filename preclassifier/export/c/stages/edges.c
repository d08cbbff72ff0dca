/* ---- Edges: where that of grey ink lies, to a fraction of a pixel ---- */

enum {
    /* Ink and paper are measured in the box of the pixels within so many eighths of the darkest,
     * and in a rim round it. */
    BOX_EIGHTHS = 5,
    RIM = 2,
    ROUNDS = 4,          /* in which the two means settle */
    EDGE_SIXTEENTHS = 9, /* of the way from the mean ink to the mean paper */
    /* The ink is enlarged by the largest whole factor that keeps it within so many pixels. */
    ENLARGED_SIDE = 56,
    MOST_ZOOM = 4,
    MOST_SIDE = ENLARGED_SIDE + 2 * MOST_ZOOM, /* with a pixel of paper on each side */
    TAPS = 4,
    WEIGHT = 64,
    APRON = 1 + TAPS / 2 /* the pixels round the ink that enlarging it reads */
};

/* Keys's cubic: for each zoom from 2 and each new pixel in an old one, the four nearest old ones. */
static const int16_t CUBIC[MOST_ZOOM - 1][MOST_ZOOM][TAPS] = {
    {{-2, 17, 56, -7}, {-7, 56, 17, -2}},
    {{-4, 24, 51, -7}, {0, 64, 0, 0}, {-7, 51, 24, -4}},
    {{-4, 27, 48, -7}, {-1, 7, 63, -5}, {-5, 62, 8, -1}, {-7, 48, 27, -4}},
};

typedef struct {
    int32_t counts[WHITE + 1];
    int16_t line[CHUNK + TAPS], wide[ENLARGED_SIDE / 2 + 2 * APRON][MOST_SIDE];
    uint8_t enlarged[MOST_SIDE * MOST_SIDE + CHUNK];
} edge_scratch;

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

/* The mean of the shades from `first` to `last`. */
static int mean_shade(const int32_t *counts, int first, int last)
{
    int64_t count = 0, total = 0;
    for (int shade = first; shade <= last; shade++) {
        count += counts[shade];
        total += (int64_t)counts[shade] * shade;
    }
    return (int)(total / MAX(count, 1));
}

/* The lightest shade that is ink, from Ridler and Calvard's two means. Beyond the sheet is paper. */
static int edge_shade(const sheet *s, int32_t *RESTRICT counts)
{
    box ink = ink_box(s, s->darkest + (s->lightest - s->darkest) * BOX_EIGHTHS / 8);
    int32_t top = MAX(ink.top - RIM, 0), bottom = MIN(ink.top + ink.height + RIM, s->height);
    int32_t left = MAX(ink.left - RIM, 0), right = MIN(ink.left + ink.width + RIM, s->width);
    memset(counts, 0, (WHITE + 1) * sizeof *counts);
    counts[s->lightest] =
        (ink.height + 2 * RIM) * (ink.width + 2 * RIM) - (bottom - top) * (right - left);
    for (int32_t y = top; y < bottom; y++)
        for (int32_t x = left; x < right; x++)
            counts[row_of(s, y)[x]]++;
    int dark = s->darkest, paper = s->lightest;
    for (int round = 0; round < ROUNDS; round++) {
        int split = (dark + paper) / 2;
        dark = mean_shade(counts, s->darkest, split);
        paper = mean_shade(counts, split + 1, s->lightest);
    }
    return dark + (paper - dark) * EDGE_SIXTEENTHS / 16;
}

/* Enlarge each row of the ink and its apron along its length. */
static void widen_rows(const sheet *s, box ink, int zoom, edge_scratch *e)
{
    int32_t left = ink.left - APRON, end = MIN(ink.width + 2 * APRON, s->width - left);
    memset(e->wide, 0, sizeof e->wide);
    for (int32_t y = 0, source = ink.top - APRON; y < ink.height + 2 * APRON; y++, source++) {
        for (int x = 0; x < CHUNK + TAPS; x++)
            e->line[x] = (int16_t)s->lightest;
        if (source >= 0 && source < s->height)
            for (int32_t x = MAX(-left, 0); x < end; x++)
                e->line[x] = row_of(s, source)[left + x];
        for (int phase = 0; phase < zoom; phase++) {
            const int16_t *w = CUBIC[zoom - 2][phase], *old = e->line + (2 * phase + 1 >= zoom);
            for (int32_t x = 0; x < ink.width + 2; x++)
                e->wide[y][x * zoom + phase] = (int16_t)(w[0] * old[x] + w[1] * old[x + 1]
                                                         + w[2] * old[x + 2] + w[3] * old[x + 3]);
        }
    }
}

/* The ink and a pixel round it, enlarged: black for shades up to `edge`, and else white. */
static sheet enlarge(const sheet *s, box ink, int zoom, int edge, edge_scratch *e)
{
    sheet large = {e->enlarged, (ink.width + 2) * zoom, (ink.height + 2) * zoom, 0, WHITE};
    int32_t limit = (edge + 1) * WEIGHT * WEIGHT;
    widen_rows(s, ink, zoom, e);
    for (int32_t y = 0; y < large.height; y++) {
        int phase = y % zoom, old = y / zoom + (2 * phase + 1 >= zoom);
        const int16_t *w = CUBIC[zoom - 2][phase];
        uint8_t row[MOST_SIDE];
        for (int x = 0; x < MOST_SIDE; x++) {
            int32_t shade = w[0] * e->wide[old][x] + w[1] * e->wide[old + 1][x]
                            + w[2] * e->wide[old + 2][x] + w[3] * e->wide[old + 3][x];
            row[x] = shade < limit ? 0 : WHITE;
        }
        memcpy(row_of(&large, y), row, sizeof row);
    }
    return large;
}

/* Return the lightest shade that is ink. A small glyph is first replaced by its enlargement. */
static int find_edge(sheet *s, edge_scratch *e)
{
    int edge = edge_shade(s, e->counts);
    box ink = ink_box(s, edge);
    int zoom = MIN(ENLARGED_SIDE / MAX(ink.width, ink.height), MOST_ZOOM);
    if (zoom < 2)
        return edge;
    *s = enlarge(s, ink, zoom, edge, e);
    return middle_of(s);
}
