/* ---- Shades: a glyph of any shades becomes clear, dark ink on even paper ---- */

enum {
    /* An image with less range than this is faint, or else flat: all paper or all ink. */
    MIN_CONTRAST = 48,
    /* Faint ink has so many pixels, lies so far from its paper, and stands clear of the grain. */
    FAINT_PIXELS = 8,
    FAINT_CONTRAST = 12,
    FAINT_SQUARED_DEVIATIONS = 13,
    /* An inverted glyph needs room for a dark border and a shape. */
    MIN_INVERTED_SIDE = 5,
    MIN_INVERTED_INK = 4,
    /* The darker half of the range is only a spot if so many times its pixels are paler ink, which
     * lies so many levels below the mean. */
    SPOT_RATIO = 12,
    PALE_CONTRAST = 24
};

/* Whether the two halves of the range are distinct shades, and not the halves of noise. */
static int has_faint_ink(const sheet *s)
{
    int middle = middle_of(s);
    sum dark = up_to(s, middle);
    sum light = {area_of(s) - dark.count, up_to(s, WHITE).total - dark.total};
    if (MIN(dark.count, light.count) < FAINT_PIXELS)
        return 0;
    int64_t ink = (2 * dark.total + dark.count) / (2 * dark.count);
    int64_t paper = (2 * light.total + light.count) / (2 * light.count), scatter = 0;
    for (int32_t i = 0; i < area_of(s); i++) {
        int64_t deviation = s->pixels[i] - (s->pixels[i] <= middle ? ink : paper);
        scatter += deviation * deviation;
    }
    return paper - ink >= FAINT_CONTRAST
           && (paper - ink) * (paper - ink) * area_of(s) >= FAINT_SQUARED_DEVIATIONS * scatter;
}

/* Whether the whole border is dark, and surrounds something light. */
static int is_inverted(const sheet *s)
{
    return s->pixels[0] <= middle_of(s) && MIN(s->width, s->height) >= MIN_INVERTED_SIDE
           && !count_light_on_border(s) && count_light(s) >= MIN_INVERTED_INK;
}

/* Give a spot that is much darker than the ink the ink's shade. */
static void fade_spot(sheet *s)
{
    int64_t spot = up_to(s, middle_of(s)).count;
    if (SPOT_RATIO * spot > area_of(s))
        return;
    /* Grain reaches as far below the mean as above it. */
    int mean = (int)(up_to(s, WHITE).total / area_of(s));
    sum ink = up_to(s, to_byte(mean - MAX(s->lightest - mean, PALE_CONTRAST)));
    if (ink.count < SPOT_RATIO * spot)
        return;
    s->darkest = (int)(ink.total / ink.count);
    for (int32_t i = 0; i < area_of(s); i++)
        s->pixels[i] = max8(s->pixels[i], (uint8_t)s->darkest);
}

/* Mend a sheet, and say whether it has grey. A clear glyph with dark ink is left as it is. */
static int clear(sheet *s, glyphsieve_polarity polarity, sum *bands)
{
    int has_grey = !is_bilevel(s);
    if (s->lightest == 1) /* a mask */
        stretch(s, 0);
    if (polarity == GLYPHSIEVE_LIGHT || polarity == GLYPHSIEVE_MOSTLY_LIGHT)
        invert(s);
    if (has_grey)
        smooth_grain(s);
    int could_be_all_ink =
        s->darkest + s->lightest <= WHITE && s->lightest - s->darkest < MIN_CONTRAST;
    if (has_grey && is_unevenly_lit(s)) {
        even_out(s, bands);
        smooth_grain(s);
    }
    if (s->lightest - s->darkest < MIN_CONTRAST) {
        if (!has_faint_ink(s)) {
            memset(s->pixels, could_be_all_ink ? 0 : WHITE, (size_t)area_of(s));
            s->darkest = 0;
            s->lightest = WHITE;
            return 0;
        }
        stretch(s, s->darkest);
    }
    if (polarity != GLYPHSIEVE_DARK && polarity != GLYPHSIEVE_LIGHT && is_inverted(s))
        invert(s);
    if (has_grey) {
        fade_spot(s);
        fuse_dots(s);
        find_range(s);
    }
    return has_grey;
}
