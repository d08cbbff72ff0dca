/* ---- Runs: find those of the ink, join them into pieces, and drop the specks ---- */

enum {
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
    LINE_ASPECT = 6
};

/* Ink in row y, from `start` to before `end`. */
typedef struct {
    uint16_t y, start, end;
    uint32_t piece; /* an earlier run that it is joined to, or itself */
    uint32_t area;  /* of the piece, in its first run */
} run;

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Bit i says whether pixel i of eight is over `middle`. They are compared in one word. */
static inline uint64_t light_eight(const uint8_t *p, int middle)
{
    uint64_t word = (uint64_t)p[0] | (uint64_t)p[1] << 8 | (uint64_t)p[2] << 16
                    | (uint64_t)p[3] << 24 | (uint64_t)p[4] << 32 | (uint64_t)p[5] << 40
                    | (uint64_t)p[6] << 48 | (uint64_t)p[7] << 56;
    /* A pixel is over it if adding WHITE - middle carries, which is the top bit of their mean. */
    uint64_t rest = (uint64_t)(WHITE - middle) * EACH_BYTE;
    uint64_t mean = (word & rest) + ((word ^ rest) >> 1 & 0x7f * EACH_BYTE);
    return (mean >> 7 & EACH_BYTE) * UINT64_C(0x0102040810204080) >> 56;
}

/* Append the runs of one row, and return where the next would go. */
static inline run *find_row_runs(const uint8_t *row, int32_t width, int32_t y, int edge, run *next)
{
    enum { SPAN = 56 }; /* whole bytes, and a spare bit for the end of the last run */
    const run *first = next;
    for (int32_t x = 0; x < width; x += SPAN) {
        int count = MIN(width - x, SPAN);
        uint64_t light = 0;
        for (int i = 0; i < count; i += 8)
            light |= light_eight(row + x + i, edge) << i;
        uint64_t ink = ~light & (((uint64_t)1 << count) - 1);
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

/* The runs of shades up to `edge`. Returns how many they are, or -1 if they need more room. */
static int32_t find_runs(const sheet *s, int edge, run *RESTRICT runs, size_t room)
{
    run *next = runs;
    for (int32_t y = 0; y < s->height; y++) {
        if (room - (size_t)(next - runs) < (size_t)(s->width + 1) / 2)
            return -1;
        next = find_row_runs(row_of(s, y), s->width, y, edge, next);
    }
    return (int32_t)(next - runs);
}

/* The columns that two runs must share to be joined. */
enum { AT_A_CORNER, BY_A_SIDE };

/* Join runs that touch, under the first of them. Returns the pieces. */
static inline uint32_t link_runs(run *runs, uint32_t count, int shared)
{
    uint32_t above = 0, pieces = count;
    for (uint32_t i = 0; i < count; i++) {
        int32_t y = runs[i].y, start = runs[i].start + shared, end = runs[i].end - shared;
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
    if (link_runs(runs, count, AT_A_CORNER) == 1)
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
