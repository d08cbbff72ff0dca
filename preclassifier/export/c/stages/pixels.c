/* ---- Pixels: the working copy of an image, its lines, and sums over it ---- */

enum {
    WHITE = 255,
    VECTOR = 32,    /* pixels that are taken together. There is room for as many after a sheet. */
    CHUNK = 1 << 23 /* 32 bits hold the sum of so many pixels */
};

/* The working copy of an image, with no gap between its rows. */
typedef struct {
    uint8_t *pixels;
    int32_t width, height;
    int darkest, lightest;
} sheet;

/* The rows of a sheet, or its columns. Pixel i of line l is at l * pitch + i * step. */
typedef struct {
    uint8_t *pixels;
    int32_t count, pitch, length, step;
} lines;

typedef struct {
    int64_t count, total;
} sum;

static inline int32_t area_of(const sheet *s) { return s->width * s->height; }
static inline int middle_of(const sheet *s) { return (s->darkest + s->lightest) / 2; }
static inline uint8_t *row_of(const sheet *s, int32_t y) { return s->pixels + y * s->width; }

static inline lines rows_of(const sheet *s)
{
    lines rows = {s->pixels, s->height, s->width, s->width, 1};
    return rows;
}

static inline lines columns_of(const sheet *s)
{
    lines columns = {s->pixels, s->width, 1, s->height, s->width};
    return columns;
}

/* Fill the last vector with a shade that the image has, so that no loop needs an odd end. */
static int32_t whole_vectors(const sheet *s)
{
    memset(s->pixels + area_of(s), s->pixels[0], VECTOR);
    return (area_of(s) + VECTOR - 1) & -VECTOR;
}

static void find_range(sheet *s)
{
    const uint8_t *pixels = s->pixels;
    uint8_t low = WHITE, high = 0;
    for (int32_t i = 0, end = whole_vectors(s); i < end; i++) {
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
    for (int32_t i = 0, end = whole_vectors(s); i < end; i++)
        furthest = max8(furthest, min8((uint8_t)(pixels[i] - low), (uint8_t)(high - pixels[i])));
    return !furthest;
}

/* The number of pixels that are no lighter than a shade, and the sum of their shades. */
static sum sum_up_to(const uint8_t *pixels, int32_t length, int limit)
{
    sum found = {0, 0};
    for (int32_t start = 0; start < length; start += CHUNK) {
        int32_t count = 0, total = 0;
        for (int32_t i = start, end = MIN(start + CHUNK, length); i < end; i++) {
            uint8_t mask = pixels[i] <= (uint8_t)limit ? WHITE : 0;
            count += (uint8_t)(mask & 1);
            total += (uint8_t)(mask & pixels[i]);
        }
        found.count += count;
        found.total += total;
    }
    return found;
}

static inline sum up_to(const sheet *s, int limit)
{
    return sum_up_to(s->pixels, area_of(s), limit);
}
static inline int64_t count_light(const sheet *s)
{
    return area_of(s) - up_to(s, middle_of(s)).count;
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
    for (int32_t i = 0, end = whole_vectors(s); i < end; i++)
        pixels[i] ^= WHITE;
    int darkest = WHITE - s->lightest;
    s->lightest = WHITE - s->darkest;
    s->darkest = darkest;
}
