/* ---- Votes: whether a set of glyphs has dark or light ink, where one tight crop cannot tell ----
 *
 * Each image of a sample votes, or abstains. A margin is paper. In a tight crop, the ink reaches
 * all four sides in one piece.
 */

enum {
    SAMPLE = 48,
    SAMPLE_BITS = 6,
    BATCH_PIXELS = 1 << 19, /* a set with an image this large is judged by so many of its pixels */
    /* Votes for one shade that settle the matter, if the other has none. */
    UNANIMOUS_DARK = 4,
    UNANIMOUS_LIGHT = 12,
    /* Dark ink is the rule: to overturn it takes so many votes, and so many for each dissent. */
    LEAST_VOTES = 4,
    VOTES_PER_DISSENT = 8,
    MOST_PIXELS_TO_SEARCH = 256 * 256, /* larger images vote by their margin only */
    /* An image with a share of ink between these is sparse, as no crop of a heavy face is. */
    LEAST_INK_PERCENT = 3,
    MOST_INK_PERCENT = 25
};

typedef struct {
    int dark, light;
    int without_margin; /* the votes for light ink that no dark margin bears out */
} tally;

/* Whether one piece touches all four sides. Its first run gathers them, as bits of `area`. */
static int spans(const sheet *s, run *runs, uint32_t count)
{
    link_runs(runs, count, BY_A_SIDE);
    for (uint32_t i = 0; i < count; i++) {
        runs[i].area = 0;
        runs[i].piece = runs[runs[i].piece].piece;
        int sides = (runs[i].y == 0) + 2 * (runs[i].y == s->height - 1) + 4 * (runs[i].start == 0)
                    + 8 * (runs[i].end == s->width);
        if ((runs[runs[i].piece].area |= (uint32_t)sides) == 15)
            return 1;
    }
    return 0;
}

/* Add the vote of a sheet, which is spoilt. Returns 0 if its runs need more room. */
static int vote(sheet *s, run *runs, size_t room, tally *votes)
{
    if (MIN(s->width, s->height) < MIN_INVERTED_SIDE
        || (s->lightest - s->darkest < MIN_CONTRAST && !(s->darkest == 0 && s->lightest == 1)))
        return 1;
    /* Whatever holds most of the border is taken for the paper, and the rest must bear that out. */
    int64_t area = area_of(s), border = border_length(s);
    int64_t ink = count_light(s), on_border = count_light_on_border(s);
    int edge = middle_of(s), is_light = 2 * on_border < border;
    if (is_light) {
        invert(s);
        edge = WHITE - 1 - edge;
    } else {
        ink = area - ink;
        on_border = border - on_border;
    }
    int is_sure = ink >= MIN_INVERTED_INK;
    if (on_border) {
        is_sure = 100 * ink >= LEAST_INK_PERCENT * area && 100 * ink <= MOST_INK_PERCENT * area
                  && on_border * area <= ink * border;
        if (!is_sure && area <= MOST_PIXELS_TO_SEARCH) {
            int32_t count = find_runs(s, edge, runs, room);
            if (count < 0)
                return 0;
            is_sure = spans(s, runs, (uint32_t)count);
        }
    }
    votes->dark += is_sure && !is_light;
    votes->light += is_sure && is_light;
    votes->without_margin += is_sure && is_light && on_border;
    return 1;
}

static int is_settled(tally votes)
{
    return votes.light ? !votes.dark && votes.light >= UNANIMOUS_LIGHT
                       : votes.dark >= UNANIMOUS_DARK;
}

/* Put in `sample` some images from all over a set, ordered so that its start is too. */
static int sample_of(const glyphsieve_image *images, size_t count, const glyphsieve_image **sample)
{
    int size = (int)MIN(count, SAMPLE), filled = 0;
    for (int turn = 0; turn < 1 << SAMPLE_BITS; turn++) {
        int index = 0;
        for (int bit = 0; bit < SAMPLE_BITS; bit++)
            index = 2 * index + (turn >> bit & 1);
        if (index < size)
            sample[filled++] = images + (uint64_t)index * count / (uint64_t)size;
    }
    return size;
}

/* The same, but only from the start of a set in which large images turn up. */
static int choose_voters(const glyphsieve_image *images, size_t count,
                         const glyphsieve_image **sample)
{
    int size = sample_of(images, count, sample), are_small = 1;
    for (int i = 0; i < size; i++)
        are_small &= sample[i]->width * sample[i]->height < BATCH_PIXELS;
    if (are_small)
        return size;
    size_t first = 0;
    for (size_t pixels = 0; pixels < BATCH_PIXELS; first++)
        pixels += images[first].width * images[first].height;
    return sample_of(images, first, sample);
}

#define STATE_POLARITY " State the polarity, 'light' or 'dark', to be sure."

/* In masks of 0 and 1, the 1 is ink unless the images show otherwise. */
static glyphsieve_verdict verdict_of(tally votes, int are_masks)
{
    int is_light =
        votes.light >= (are_masks ? votes.dark : MAX(LEAST_VOTES, VOTES_PER_DISSENT * votes.dark));
    glyphsieve_verdict verdict = {is_light ? GLYPHSIEVE_MOSTLY_LIGHT : GLYPHSIEVE_MOSTLY_DARK,
                                  NULL};
    if (are_masks && votes.light == votes.dark)
        verdict.doubt =
            "The masks do not show which value is the ink, so 1 is taken for it." STATE_POLARITY;
    if (!are_masks && is_light && 2 * votes.without_margin > votes.light)
        verdict.doubt =
            "The images look like tight crops of light ink, and are read so." STATE_POLARITY;
    if (!are_masks && !is_light && LEAST_VOTES * votes.without_margin > votes.dark + votes.light)
        verdict.doubt = "Some images look like tight crops of light ink, but are read as dark "
                        "ink." STATE_POLARITY;
    return verdict;
}
