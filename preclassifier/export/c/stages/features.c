/* ---- Features: sums of the grid, its edges and its shadows over overlapping zones ---- */

enum {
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

    TAG = 2 * FULL /* the least power of two above any shadow */
};

/* Share each Sobel gradient between the two nearest of eight directions. */
static void find_edges(int16_t (*RESTRICT grid)[2 * CELLS], int16_t (*RESTRICT edges)[BAND][CELLS])
{
    for (int y = 0; y < CELLS; y++) {
        const int16_t *up = grid[y], *level = grid[y + 1], *down = grid[y + 2];
        int16_t above[CELLS], below[CELLS]; /* Without these copies, Clang makes no vectors. */
        memcpy(above, up + 1, sizeof above);
        memcpy(below, down + 1, sizeof below);
        LANES for (int x = 0; x < CELLS; x++) {
            int16_t falling = (int16_t)(down[x + 2] - up[x]),
                    rising = (int16_t)(up[x + 2] - down[x]);
            int16_t east = (int16_t)(falling + rising + 2 * (level[x + 2] - level[x]));
            int16_t south = (int16_t)(falling - rising + 2 * (below[x] - above[x]));
            int16_t west = (int16_t)-east, north = (int16_t)-south;
            int16_t sideways = max16(east, west), upright = max16(south, north);
            edges[0][OVERHANG + y][x] = max16((int16_t)(east - upright), 0);
            edges[1][OVERHANG + y][x] = max16(min16(east, south), 0);
            edges[2][OVERHANG + y][x] = max16((int16_t)(south - sideways), 0);
            edges[3][OVERHANG + y][x] = max16(min16(south, west), 0);
            edges[4][OVERHANG + y][x] = max16((int16_t)(west - upright), 0);
            edges[5][OVERHANG + y][x] = max16(min16(west, north), 0);
            edges[6][OVERHANG + y][x] = max16((int16_t)(north - sideways), 0);
            edges[7][OVERHANG + y][x] = max16(min16(north, east), 0);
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
            s->opaque[y][x] = min16((int16_t)(2 * s->planes[INK][OVERHANG + y][x]), FULL);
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
            s->planes[HOLE][OVERHANG + y][x] =
                max16((int16_t)(unlit - s->planes[INK][OVERHANG + y][x]), 0);
        }
    }
}

/* Zones are triangular windows over cell(0), cell(1) and so on: one of four to a side, and one of
 * eight. They are macros so that each use has the width of its own sum. */
#define QUARTER(cell)                                                                              \
    (cell(0) + cell(7) + 3 * (cell(1) + cell(6)) + 5 * (cell(2) + cell(5))                         \
     + 7 * (cell(3) + cell(4)))
#define EIGHTH(cell) (2 * (cell(0) + cell(3)) + 6 * (cell(1) + cell(2)))

/* Each plane in 4 x 4 zones. Its rows are summed into bands, which lie end to end with their
 * overhangs, so that one long loop sums across them all. One sum in five straddles two bands, and
 * is unused. */
static void pool_quarters(scratch *s)
{
    enum { ALL_BANDS = 4 * PLANES, SLOTS = BAND / 4 };
    enum { ZONES = 208 }; /* ALL_BANDS * SLOTS, in whole vectors */
    memset(s->bands, 0, (4 * ZONES + 4) * sizeof *s->bands);
    for (int plane = 0; plane < PLANES; plane++) {
        int16_t(*rows)[CELLS] = s->planes[plane];
        memset(rows, 0, OVERHANG * sizeof *rows);
        memset(rows + OVERHANG + CELLS, 0, OVERHANG * sizeof *rows);
        for (int zone = 0; zone < 4; zone++) {
            uint16_t *band = s->bands + (4 * plane + zone) * BAND + OVERHANG;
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
    for (int band = 0; band < ALL_BANDS; band++) {
        int first = band < 4 * HOLE ? INK_COARSE + 4 * band : HOLES + 4 * (band - 4 * HOLE);
        memcpy(s->sums + first, s->zones + band * SLOTS, 4 * sizeof *s->sums);
    }
}

/* The ink in 8 x 8 zones, likewise. These overhang the grid by one cell. */
static void pool_eighths(scratch *s)
{
    enum { SLOTS = BAND / 2 };
    for (int zone = 0; zone < 8; zone++) {
#define CELL(i) s->planes[INK][OVERHANG - 1 + 2 * zone + (i)][x]
        LANES for (int x = 0; x < CELLS; x++)
            s->bands[zone * BAND + OVERHANG + x] = (uint16_t)EIGHTH(CELL);
#undef CELL
    }
#define CELL(i) s->bands[OVERHANG - 1 + 2 * zone + (i)]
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
            ink += s->planes[INK][OVERHANG + y][x];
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
