/* ---- Grid: resample the ink, in a frame set by its centroid and spread ---- */

enum {
    CELLS = 16, /* to a side of the grid */
    AREA = CELLS * CELLS,
    FULL = 256, /* a cell that is all ink */
    STEPS = 64, /* positions within a cell */
    FRAME = CELLS * STEPS,
    FINE = 256, /* positions within a pixel */
    FINE_AREA = FINE * FINE,
    FRAME_TENTHS = 44, /* the frame is 4.4 standard deviations across */
    BORROWED = 32,     /* each axis takes this part of the other's variance: an l stays thin */
    ZOOM_BITS = 24,

    /* The planes that are pooled in four zones to a side, in the order of their features. */
    INK = 0,
    EDGE = 1,
    HOLE = 9,
    PLANES = 10,
    OVERHANG = 2,                       /* the cells by which a zone passes the grid */
    BAND = OVERHANG + CELLS + OVERHANG, /* a row of cells with its overhangs */
    FEATURES = GLYPHSIEVE_FEATURES
};
enum { LEFT, RIGHT, TOP, BOTTOM, SIDES };

typedef struct {
    int16_t changes[CELLS + 2][CELLS];   /* a cell's ink less that of the cell above */
    int16_t grid[CELLS + 2][2 * CELLS];  /* with a border of paper */
    int16_t planes[PLANES][BAND][CELLS]; /* with an overhang above and below */
    int16_t opaque[CELLS][CELLS], shadows[SIDES][AREA], passes[2][CELLS + AREA + CELLS];
    uint16_t bands[1024];
    int32_t zones[256], sums[FEATURES];
    int16_t features[FEATURES];
} scratch;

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
            s->grid[y + 1][x + 1] = s->planes[INK][OVERHANG + y][x] = (int16_t)(areas[x] >> 4);
        }
    }
}
