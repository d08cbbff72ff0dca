/* ---- Shades: a glyph of any shades becomes clear, dark ink on even paper ---- */

enum {
    WHITE = 255,
    MID_GREY = 128,
    /* An image with less range than this is faint, or else flat: all paper or all ink. */
    MIN_CONTRAST = 48,
    /* Faint ink has so many pixels, lies so far from its paper, and stands clear of the grain. */
    FAINT_PIXELS = 8,
    FAINT_CONTRAST = 12,
    FAINT_SQUARED_DEVIATIONS = 13,
    /* An inverted glyph needs room for a dark border and a shape. */
    MIN_INVERTED_SIDE = 5,
    MIN_INVERTED_INK = 4,
    /* Light is uneven if the corners differ by this fraction of the range, and the border passes
     * from one shade to the other in steps of at most this fraction. */
    UNEVEN_PARTS = 4,
    DARKEST_PAPER = 64, /* darker corners are those of a tight crop, not of paper in shadow */
    EVEN_PAPER = 160,   /* leaves room for light ink as well as dark */

    CHUNK = 32 /* pixels that are taken together. There is room for as many after a sheet. */
};

/* The working copy of an image, with no gap between its rows. */
typedef struct {
    uint8_t *pixels;
    int32_t width, height;
    int darkest, lightest;
} sheet;

static inline int32_t area_of(const sheet *s) { return s->width * s->height; }
static inline int middle_of(const sheet *s) { return (s->darkest + s->lightest) / 2; }
static inline uint8_t *row_of(const sheet *s, int32_t y) { return s->pixels + y * s->width; }

/* Fill the last chunk with a shade that the image has, so that no loop needs an odd end. */
static int32_t whole_chunks(const sheet *s)
{
    memset(s->pixels + area_of(s), s->pixels[0], CHUNK);
    return (area_of(s) + CHUNK - 1) & -CHUNK;
}

static void find_range(sheet *s)
{
    const uint8_t *pixels = s->pixels;
    uint8_t low = WHITE, high = 0;
    for (int32_t i = 0, end = whole_chunks(s); i < end; i++) {
        low = min8(low, pixels[i]);
        high = max8(high, pixels[i]);
    }
    s->darkest = low;
    s->lightest = high;
}

static sheet copy_of(const glyphsieve_image *image, uint8_t *pixels)
{
    sheet s = {pixels, (int32_t)image->width, (int32_t)image->height, 0, 0};
    if (image->stride == s.width)
        memcpy(pixels, image->pixels, image->width * image->height);
    else
        for (int32_t y = 0; y < s.height; y++)
            memcpy(row_of(&s, y), image->pixels + y * image->stride, image->width);
    find_range(&s);
    return s;
}

static int is_bilevel(const sheet *s)
{
    const uint8_t *pixels = s->pixels;
    uint8_t low = (uint8_t)s->darkest, high = (uint8_t)s->lightest, furthest = 0;
    for (int32_t i = 0, end = whole_chunks(s); i < end; i++)
        furthest = max8(furthest, min8((uint8_t)(pixels[i] - low), (uint8_t)(high - pixels[i])));
    return !furthest;
}

static int32_t count_light(const sheet *s)
{
    int32_t count = 0;
    for (int32_t i = 0, middle = middle_of(s); i < area_of(s); i++)
        count += s->pixels[i] > middle;
    return count;
}

static inline int32_t border_length(const sheet *s) { return 2 * (s->width + s->height - 2); }

static int32_t count_light_on_border(const sheet *s)
{
    int32_t count = 0, middle = middle_of(s);
    for (int32_t x = 0; x < s->width; x++)
        count += (s->pixels[x] > middle) + (row_of(s, s->height - 1)[x] > middle);
    for (int32_t y = 1; y < s->height - 1; y++)
        count += (row_of(s, y)[0] > middle) + (row_of(s, y)[s->width - 1] > middle);
    return count;
}

/* Make `black` 0 and the lightest shade WHITE. */
static void stretch(sheet *s, int black)
{
    for (int32_t i = 0; i < area_of(s); i++)
        s->pixels[i] = (uint8_t)((s->pixels[i] - black) * WHITE / (s->lightest - black));
    find_range(s);
}

static void invert(sheet *s)
{
    uint8_t *pixels = s->pixels;
    for (int32_t i = 0, end = whole_chunks(s); i < end; i++)
        pixels[i] ^= WHITE;
    int darkest = WHITE - s->lightest;
    s->lightest = WHITE - s->darkest;
    s->darkest = darkest;
}

static int steepest_step(const uint8_t *line, int32_t count, int32_t stride, int steepest)
{
    for (int32_t i = 1; i < count; i++) {
        int step = line[i * stride] - line[(i - 1) * stride];
        steepest = MAX(steepest, MAX(step, -step));
    }
    return steepest;
}

static int is_unevenly_lit(const sheet *s)
{
    const uint8_t *top = s->pixels, *bottom = row_of(s, s->height - 1);
    int32_t right = s->width - 1;
    int lightest = max8(max8(top[0], top[right]), max8(bottom[0], bottom[right]));
    int spread = lightest - min8(min8(top[0], top[right]), min8(bottom[0], bottom[right]));
    if (UNEVEN_PARTS * spread < s->lightest - s->darkest || spread < FAINT_CONTRAST
        || lightest < DARKEST_PAPER || MIN(s->width, s->height) < MIN_INVERTED_SIDE)
        return 0;
    int steepest = steepest_step(top, s->width, 1, 0);
    steepest = steepest_step(bottom, s->width, 1, steepest);
    steepest = steepest_step(top, s->height, s->width, steepest);
    steepest = steepest_step(top + right, s->height, s->width, steepest);
    return UNEVEN_PARTS * steepest <= spread;
}

/* Divide by the paper's shade, which is blended inwards from the border: a Coons patch. */
static void even_light(sheet *s)
{
    int64_t last = s->height - 1, right = s->width - 1;
    uint8_t *top = s->pixels, *bottom = row_of(s, s->height - 1);
    for (int32_t y = 1; y < last; y++) {
        uint8_t *row = row_of(s, y);
        /* How far each end of this row is from the blend of the corners above and below it. */
        int64_t west = last * row[0] - (last - y) * top[0] - y * bottom[0];
        int64_t east = last * row[right] - (last - y) * top[right] - y * bottom[right];
        for (int32_t x = 1; x < right; x++) {
            int64_t down = (last - y) * top[x] + y * bottom[x];
            int paper = (int)((right * down + (right - x) * west + x * east) / (last * right));
            row[x] = to_byte(EVEN_PAPER * row[x] / MAX(paper, 1));
        }
        row[0] = row[right] = EVEN_PAPER;
    }
    memset(top, EVEN_PAPER, (size_t)s->width);
    memset(bottom, EVEN_PAPER, (size_t)s->width);
    find_range(s);
}

/* Whether the two halves of the range are distinct shades, and not the halves of noise. */
static int has_faint_ink(const sheet *s)
{
    int64_t counts[2] = {0, 0}, totals[2] = {0, 0}, means[2], scatter = 0;
    int middle = middle_of(s);
    for (int32_t i = 0; i < area_of(s); i++) {
        counts[s->pixels[i] > middle]++;
        totals[s->pixels[i] > middle] += s->pixels[i];
    }
    if (MIN(counts[0], counts[1]) < FAINT_PIXELS)
        return 0;
    for (int half = 0; half < 2; half++)
        means[half] = (2 * totals[half] + counts[half]) / (2 * counts[half]);
    for (int32_t i = 0; i < area_of(s); i++) {
        int64_t deviation = s->pixels[i] - means[s->pixels[i] > middle];
        scatter += deviation * deviation;
    }
    int64_t apart = means[1] - means[0];
    return apart >= FAINT_CONTRAST
           && apart * apart * area_of(s) >= FAINT_SQUARED_DEVIATIONS * scatter;
}

/* Whether the whole border is dark, and surrounds something light. */
static int is_inverted(const sheet *s)
{
    return s->pixels[0] <= middle_of(s) && MIN(s->width, s->height) >= MIN_INVERTED_SIDE
           && !count_light_on_border(s) && count_light(s) >= MIN_INVERTED_INK;
}

/* Mend a sheet, and say whether it has grey. A clear glyph with dark ink is left as it is. */
static int clear(sheet *s, glyphsieve_polarity polarity)
{
    int has_grey = !is_bilevel(s);
    if (s->lightest == 1) /* a mask */
        stretch(s, 0);
    if (polarity == GLYPHSIEVE_LIGHT || polarity == GLYPHSIEVE_MOSTLY_LIGHT)
        invert(s);
    if (has_grey && is_unevenly_lit(s))
        even_light(s);
    if (s->lightest - s->darkest < MIN_CONTRAST) {
        if (!has_faint_ink(s)) {
            memset(s->pixels, middle_of(s) < MID_GREY ? 0 : WHITE, (size_t)area_of(s));
            s->darkest = 0;
            s->lightest = WHITE;
            return 0;
        }
        stretch(s, s->darkest);
    }
    if (polarity != GLYPHSIEVE_DARK && polarity != GLYPHSIEVE_LIGHT && is_inverted(s))
        invert(s);
    return has_grey;
}
