/* Written by phalanx export. $name.h says how to use it. The numbers come first, then one section for each stage. */
#include "$name.h"

#include <math.h>
#include <string.h>

#ifdef PHALANX_FLOAT
#define MATH(function) function##f
#define JITTER 1e-6f
#else
#define MATH(function) function
#define JITTER 1e-9
#endif

#define N $TEAM_STATES
#define M $TEAM_INPUTS
#define ROWS $rows
#define R(number) ((real)(number))
#define PERIOD R($TEAM_PERIOD)
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

typedef $team_real real;
typedef $team_message message;
typedef $name_controller controller;

/* A coefficient times some states. */
typedef struct term {
    real coefficient;
    uint8_t degree, factors[$degree];
} term;

/* ---- What was learned, and what the scenario says ---- */

$numbers

/* ---- Arithmetic ---- */

static real clamp(real x, real low, real high)
{
    return x < low ? low : x > high ? high : x;
}

static real dot(const real *a, const real *b, int count)
{
    real sum = 0;
    for (int k = 0; k < count; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

/* Zero times a number is zero only if that number is finite. */
static int are_finite(const real *values, int count)
{
    real zero = 0;
    for (int k = 0; k < count; k++) {
        zero += 0 * values[k];
    }
    return zero == 0;
}

/* A difference in a state, taken the short way round if it is an angle. */
static real shortest(int j, real difference)
{
    const real pi = R(3.14159265358979323846);
    return IS_ANGLE[j] ? difference - 2 * pi * MATH(ceil)((difference - pi) / (2 * pi)) : difference;
}

/* A sender whose angle wraps reports a whole turn as its rate; this is the rate without it. */
static real unwound(int j, real rate)
{
    return IS_ANGLE[j] ? shortest(j, rate * PERIOD) / PERIOD : rate;
}

/* ---- The model: dx/dt = f(x) + g(x) diag(INPUT_GAIN) u ---- */

/* g, as the scenario tells the controller. Only the rows of the DRIVEN states are kept, since the others are zero. */
static void compute_g(real time, const real *x, real g[ROWS][M])
{
    (void)time;
    (void)x;
    memset(g, 0, ROWS * sizeof *g);
$g
}

#if HAS_PRODUCTS
/* Outside the box where there were data, a product follows its tangent as far as MODEL_REACH, and then stays as it is. */
typedef struct tangent {
    real value, rise;
} tangent;

static inline tangent times(tangent a, tangent b)
{
    return (tangent){a.value * b.value, a.rise * b.value + a.value * b.rise};
}

static inline real along(tangent product)
{
    return product.value + product.rise;
}

static tangent boxed(const real *x, int j)
{
    real inside = clamp(x[j], MODEL_LOW[j], MODEL_HIGH[j]);
    return (tangent){inside, clamp(x[j] - inside, -MODEL_REACH[j], MODEL_REACH[j])};
}
#endif

/* f, as it was learned. */
static void compute_f(const real *x, real *f)
{
    (void)x;
$f
}

/* The mean input that acted through the last period, after the actuator's delay and lag. */
static void pass_actuator(controller *c, const real *command, real *acting)
{
    real(*past)[M] = c->actuator.commands;
    memmove(past[1], past[0], sizeof c->actuator.commands - sizeof *past);
    memcpy(past[0], command, sizeof *past);
    for (int l = 0; l < M; l++) {
        real newer = past[DELAY_STEPS[l]][l], older = past[DELAY_STEPS[l] + 1][l], before = c->actuator.lagging[l];
        c->actuator.lagging[l] = LAG_DECAY[l] * before + LAG_OLDER[l] * older + LAG_NEWER[l] * newer;
        acting[l] = newer + DELAY_FRACTION[l] * (older - newer) - LAG[l] / PERIOD * (c->actuator.lagging[l] - before);
    }
}

/* ---- The estimator: a Kalman filter with fixed gains, for the state and for the input that the model leaves unexplained ---- */

static void restart_estimate(controller *c)
{
    for (int k = 0; k < SENSORS; k++) {
        c->estimate.state[MEASURED[k]] = c->reading[MEASURED[k]];
    }
    memcpy(c->estimate.mid_state, c->estimate.state, sizeof c->estimate.mid_state);
    memset(c->estimate.drift, 0, sizeof c->estimate.drift);
    memset(c->estimate.remainder, 0, sizeof c->estimate.remainder);
}

/* Takes in the new reading, given g diag(INPUT_GAIN) in the middle of the period, and that times the input. */
static void update_estimate(controller *c, real g[ROWS][M], const real *push)
{
    real *x = c->estimate.state, *mid = c->estimate.mid_state, *drift = c->estimate.drift;
#if FILTERS
    real before[N], base[N], unexplained[M], innovation[SENSORS];

    /* Here the state counts from the reading. Far from the origin, a float would lose a period's motion and every small correction. */
    memcpy(base, x, sizeof base);
    for (int k = 0; k < SENSORS; k++) {
        base[MEASURED[k]] = c->reading[MEASURED[k]];
    }
    for (int j = 0; j < N; j++) {
        before[j] = x[j] = x[j] - base[j] + c->estimate.remainder[j];
    }

    /* The prediction is by the midpoint rule. The midpoint leans on the new reading as far as the filter trusts that. */
    for (int j = 0; j < N; j++) {
        mid[j] = PERIOD * (drift[j] + push[j]);
    }
    for (int k = 0; k < SENSORS; k++) {
        int j = MEASURED[k];
        mid[j] -= TRUST[k] * (x[j] + mid[j]);
    }
    for (int j = 0; j < N; j++) {
        mid[j] = base[j] + (x[j] + mid[j] / 2);
    }
    compute_f(mid, c->estimate.explained);
    for (int l = 0; l < M; l++) {
        unexplained[l] = x[N + l] + x[N + M + l] / 2;
        x[N + l] += x[N + M + l];
    }
    for (int j = 0; j < N; j++) {
        x[j] += PERIOD * (c->estimate.explained[j] + push[j]);
    }
    for (int row = 0; row < ROWS; row++) {
        x[DRIVEN[row]] += PERIOD * dot(g[row], unexplained, M);
    }

    for (int k = 0; k < SENSORS; k++) {
        innovation[k] = -x[MEASURED[k]];
    }
    for (int j = 0; j < N + 2 * M; j++) {
        x[j] += dot(FILTER_GAIN[j], innovation, SENSORS);
    }

    /* The reading also corrects the last estimate, and that correction is no motion. Neither strays further than noise could put it. */
    for (int j = 0; j < N; j++) {
        drift[j] = dot(SMOOTHER_GAIN[j], innovation, SENSORS);
    }
    for (int k = 0; k < SENSORS; k++) {
        int j = MEASURED[k];
        x[j] = clamp(x[j], -NOISE_BOUND[k], NOISE_BOUND[k]);
        drift[j] = clamp(drift[j], -NOISE_BOUND[k], NOISE_BOUND[k]);
    }
    for (int j = 0; j < N; j++) {
        real near = x[j];
        drift[j] = (near - before[j] - drift[j]) / PERIOD - push[j];
        x[j] = base[j] + near;
        c->estimate.remainder[j] = near - (x[j] - base[j]);
    }
#else
    (void)g;
    for (int j = 0; j < N; j++) {
        mid[j] = (x[j] + c->reading[j]) / 2;
        drift[j] = (c->reading[j] - x[j]) / PERIOD - push[j];
        x[j] = c->reading[j];
    }
    compute_f(mid, c->estimate.explained);
#endif

    if (!are_finite(x, N + 2 * M) || !are_finite(drift, N)) {
        memset(x, 0, sizeof c->estimate.state);
        restart_estimate(c);
    }
}

/* ---- The gates: the prediction stands in for a reading that is missing, held or wild ---- */

#if GATES
typedef struct $name_gate gate;
typedef enum verdict { OLD, WILD, EXPECTED, JUMP } verdict;

/* A repeat is old if noise should have changed it; or, for a while, if the reading stopped dead from many counts a step. */
static int is_new(gate *it, int j, real reading)
{
    real change = MATH(fabs)(reading - it->last), bend = MATH(fabs)(change - it->change);
    it->last = reading;
    if (change == 0) {
        it->may_hold_for -= it->may_hold_for > 0;
        return it->may_hold_for == 0 && SENSOR_NOISE[j] <= FEW_COUNTS * it->count;
    }
    real least = bend < change && bend > ROUND_OFF * (MATH(fabs)(reading) + change) ? bend : change;
    it->count = least < it->count ? least : it->count;
    it->change = change;
    it->may_hold_for = change > FEW_COUNTS * it->count ? PATIENCE : 0;
    return 1;
}

/* The width doubles with each refusal. A miss that goes on is motion, and a prediction that nothing has borne out refuses nothing. */
static verdict judge(gate *it, real miss, real least_width)
{
    real spread = DEVIATIONS * MATH(sqrt)(it->variance), width = spread > least_width ? spread : least_width;
    real widened = width * R(INT32_C(1) << it->closed_for), size = MATH(fabs)(miss), counted = clamp(size, 0, widened);
    int goes_on = it->closed_for == 1 && miss / it->last_miss > GOES_ON;
    it->last_miss = miss;
    it->closed_for = size > widened && !goes_on && it->age < PATIENCE ? it->closed_for + 1 : 0;
    it->variance += it->closed_for ? 0 : MISS_WEIGHT * (counted * counted - it->variance);
    if (size > width) {
        return it->closed_for ? WILD : JUMP;
    }
    it->bias += MISS_WEIGHT * miss / it->age;
    it->age = 0;
    return EXPECTED;
}

/* By the midpoint rule, and with the last g. The authority is how far the inputs can move each state in a period. */
static int expect(const controller *c, const real *acting, real *expected, real *authority)
{
    const real *x = c->estimate.state;
    real mid[N], f[N], push[N] = {0}, unexplained[N] = {0};
    for (int row = 0; row < ROWS; row++) {
        for (int l = 0, j = DRIVEN[row]; l < M; l++) {
            real reach = PERIOD * INPUT_GAIN[l] * c->g[row][l];
            push[j] += reach * acting[l];
            unexplained[j] += reach * x[N + l];
            authority[j] += MATH(fabs)(reach) * (INPUT_HIGH[l] - INPUT_LOW[l]) / 2;
        }
    }
    for (int j = 0; j < N; j++) {
        mid[j] = x[j] + (PERIOD * c->estimate.drift[j] + push[j]) / 2;
    }
    compute_f(mid, f);
    for (int j = 0; j < N; j++) {
        expected[j] = x[j] + PERIOD * f[j] + push[j] + (FILTERS || authority[j] == 0 ? unexplained[j] : c->gates[j].bias);
    }
    return are_finite(expected, N);
}

/* Returns whether the readings follow from the last. A jump shows the estimate wrong, so it opens every gate, and gives no rate. */
static int take_readings(controller *c, const real *state, const real *acting, real g[ROWS][M], int follows)
{
    real predicted[N], authority[N] = {0};
    verdict found[SENSORS];
    follows = follows && expect(c, acting, predicted, authority);
    const real *expected = follows ? predicted : c->estimate.state;
    int has_jumped = !follows;
    for (int k = 0; k < SENSORS; k++) {
        int j = MEASURED[k];
        gate *it = &c->gates[j];
        real miss = shortest(j, state[j] - expected[j]);
        real least_width = LEAST_WIDTH[j] + authority[j] + (isfinite(it->count) ? it->count : 0);
        it->age = follows && it->age < PATIENCE ? it->age + 1 : PATIENCE;
        found[k] = it->missing_for || !is_new(it, j, state[j]) ? OLD : follows ? judge(it, miss, least_width) : JUMP;
        c->reading[j] = found[k] == OLD ? expected[j] : IS_ANGLE[j] && c->own.step >= 0 ? expected[j] + miss : state[j];
        has_jumped |= found[k] == JUMP;
    }
    for (int k = 0; k < SENSORS && !has_jumped; k++) {
        if (found[k] == WILD) {
            c->reading[MEASURED[k]] = expected[MEASURED[k]];
            memcpy(g, c->g, sizeof c->g); /* the new g was taken at that reading */
        }
    }
    return !has_jumped;
}
#else
static int take_readings(controller *c, const real *state, const real *acting, real g[ROWS][M], int follows)
{
    (void)acting;
    (void)g;
    for (int k = 0; k < SENSORS; k++) {
        int j = MEASURED[k];
        c->reading[j] = IS_ANGLE[j] && c->own.step >= 0 ? c->reading[j] + shortest(j, state[j] - c->reading[j]) : state[j];
    }
    return follows;
}
#endif

/* False once readings have been missing for longer than the prediction may stand in. */
static int has_readings(controller *c, const real *state)
{
    int is_usable = 1, can_see = 0;
    for (int k = 0; k < SENSORS; k++) {
        int64_t *missing_for = &c->gates[MEASURED[k]].missing_for;
        *missing_for = isfinite(state[MEASURED[k]]) ? 0 : *missing_for + 1;
        is_usable &= *missing_for == 0 || (GATES && c->own.step >= 0 && *missing_for <= COAST_STEPS);
        can_see |= *missing_for <= BLIND_STEPS;
    }
    return is_usable && can_see;
}

/* ---- The team error ---- */

/* What the neighbours' messages come to. The guides are the leader if there is news of it, and otherwise the neighbours. */
typedef struct team_error {
    real chi[N];
    real guide_drift[N];  /* the follower's drift less its guides' */
    real guide_error[N];  /* its state less theirs, at the time of those drifts */
    real correction[N];   /* the guides' holding inputs */
    int has_rate, hears_of_leader;
} team_error;

static void forget_neighbors(controller *c)
{
    for (int k = 0; k < LINKS; k++) {
        c->neighbors.last[k].step = c->neighbors.last[k].leader_step = c->neighbors.last[k].news_step = -1;
    }
    c->own.news_step = c->news.last_adopted = -1;
}

static int is_valid(const message *m)
{
    return are_finite(m->state, N) && are_finite(m->input, N) && are_finite(m->drift, N) && are_finite(m->correction, N)
        && are_finite(m->leader_state, N) && are_finite(m->leader_rate, N);
}

/* Keeps each neighbour's newest message, unless it is from the future. */
static void receive(controller *c, const message *const *heard, int count)
{
    if (c->step < c->neighbors.last_step) {
        forget_neighbors(c);
    }
    c->neighbors.last_step = c->step;
    for (int at = 0; at < count; at++) {
        const message *m = heard[at];
        for (int k = 0; m && k < LINKS; k++) {
            if (m->sender == LINK_FROM[k] && m->step > c->neighbors.last[k].step && m->step <= c->step + CLOCK_LEAD && is_valid(m)) {
                c->neighbors.last[k] = *m;
                c->neighbors.heard_at[k] = c->step;
            }
        }
    }
}

static int is_live(const controller *c, int link)
{
    return c->neighbors.last[link].step >= 0 && c->step - c->neighbors.heard_at[link] <= TIMEOUT_STEPS;
}

static void adopt_news(controller *c, int64_t step, const real *state, int is_first_hand)
{
    memcpy(c->own.leader_state, state, sizeof c->own.leader_state);
    c->own.news_step = c->news.last_adopted = step;
    c->news.adopted_at = c->step;
    c->news.is_first_hand = is_first_hand;
}

/* Puts the leader's state and rate into the follower's own message: from the leader itself, or else the newest that was passed on. */
static void choose_news(controller *c)
{
    const message *leader = NULL, *newest = NULL;
    for (int k = 0; k < LINKS; k++) {
        const message *m = &c->neighbors.last[k];
        if (is_live(c, k) && LINK_FROM[k] == 0) {
            leader = m;
        } else if (is_live(c, k) && m->news_step <= m->step && m->news_step > (newest ? newest->news_step : c->news.last_adopted)) {
            newest = m;
        }
    }

    if (leader) {
        int is_next = c->own.news_step >= 0 && leader->step > c->own.news_step;
        int is_known = leader->step == c->own.news_step && c->news.is_first_hand;
        if (!is_known && (leader->has_rates || is_next)) {
            for (int j = 0; j < N; j++) {
                c->own.leader_rate[j] = leader->has_rates
                    ? unwound(j, leader->drift[j])
                    : shortest(j, leader->state[j] - c->own.leader_state[j]) / (R(leader->step - c->own.news_step) * PERIOD);
            }
            adopt_news(c, leader->step, leader->state, 1);
        }
    } else if (newest) {
        memcpy(c->own.leader_rate, newest->leader_rate, sizeof c->own.leader_rate);
        adopt_news(c, newest->news_step, newest->leader_state, 0);
    }

    if (c->step - c->news.adopted_at > TIMEOUT_STEPS) {
        c->own.news_step = -1;
    }
}

/* Carries the news forward to the present along a parabola, from a filter on the rates whose memory grows with their age. */
static void track_leader(controller *c, real *state, real *rate)
{
    real steps = c->news.tracked_step < 0 ? -1 : R(c->own.news_step - c->news.tracked_step), age = R(c->step - c->own.news_step);
    real kept = age <= 0 ? 0 : age / (age + EAGERNESS);
    kept = steps > 1 ? MATH(pow)(kept, steps) : kept;
    c->news.tracked_step = c->own.news_step;
    for (int j = 0; j < N; j++) {
        real surprise = c->own.leader_rate[j] - c->news.rate[j] - steps * c->news.change[j];
        real size = MATH(fabs)(c->own.leader_rate[j]);
        if (steps < 0 || !(MATH(fabs)(surprise) <= WILD_MISS * (size + c->news.last_size[j]))) {
            c->news.rate[j] = c->own.leader_rate[j];
            c->news.change[j] = 0;
        } else if (steps > 0) {
            c->news.rate[j] = c->own.leader_rate[j] - kept * kept * surprise;
            c->news.change[j] += (1 - kept) * (1 - kept) * surprise / steps;
        }
        c->news.last_size[j] = steps == 0 ? c->news.last_size[j] : size;
        rate[j] = c->news.rate[j] + age * c->news.change[j];
        state[j] = c->own.leader_state[j] + age * PERIOD * (c->news.rate[j] + (age + 1) * c->news.change[j] / 2);
    }
}

/* Shares COUPLING out among the links that count, and returns the share of the news. If all are silent, their last places count. */
static real weigh_links(const controller *c, int has_news, real *weights)
{
    int has_live = has_news;
    real counted = 0, pinning = 0;
    for (int k = 0; k < LINKS; k++) {
        has_live |= is_live(c, k);
    }
    for (int k = 0; k < LINKS; k++) {
        int counts = has_live ? is_live(c, k) && !(has_news && LINK_FROM[k] == 0) : c->neighbors.last[k].step >= 0;
        weights[k] = counts ? LINK_WEIGHT[k] : 0;
        counted += weights[k];
        pinning += LINK_FROM[k] == 0 ? LINK_WEIGHT[k] : 0;
    }

    real news = !has_news ? 0 : counted == 0 ? COUPLING : clamp(pinning, LEADER_SHARE * COUPLING, COUPLING);
    for (int k = 0; k < LINKS && counted > 0; k++) {
        weights[k] *= (COUPLING - news) / counted;
    }
    return news;
}

static void add_guide(const controller *c, team_error *team, int j, real weight, real apart, real drift, real input)
{
    team->guide_drift[j] += weight * (c->own.drift[j] - drift);
    team->guide_error[j] += weight * (apart - PERIOD / 2 * (c->own.drift[j] + c->own.input[j] - drift - input));
}

/* A late message is carried forward at its rate, less its feedback, which would amplify fast motion. */
static void add_link(const controller *c, team_error *team, const message *other, real weight, int guides)
{
    int64_t late = c->step - other->step;
    real lag = PERIOD * R(late < TIMEOUT_STEPS ? late : TIMEOUT_STEPS);
    for (int j = 0; j < N; j++) {
        real rate = unwound(j, other->drift[j]), apart = shortest(j, c->own.state[j] - other->state[j]);
        team->chi[j] += weight * shortest(j, apart - lag * (rate + other->correction[j]));
        if (guides) {
            add_guide(c, team, j, weight, apart, rate, other->input[j]);
            team->correction[j] += weight * other->correction[j];
        }
    }
}

static int follow_leader_step(controller *c)
{
    c->own.leader_step = c->own.leader_step > c->step + CLOCK_LEAD ? -1 : c->own.leader_step;
    for (const message *m = c->neighbors.last; m < c->neighbors.last + LINKS; m++) {
        if (m->leader_step > c->own.leader_step && m->leader_step <= m->step) {
            c->own.leader_step = m->leader_step;
            c->neighbors.leader_heard_at = c->step;
        }
    }
    return c->own.leader_step >= 0 && c->step - c->neighbors.leader_heard_at <= TIMEOUT_STEPS;
}

static void form_team_error(controller *c, team_error *team)
{
    real weights[LINKS], leader[N] = {0}, leader_rate[N] = {0};
    if (RELAYS) {
        choose_news(c);
        track_leader(c, leader, leader_rate);
    }

    int has_news = c->own.news_step >= 0, has_rates = 1, is_heard = 0;
    real leader_weight = weigh_links(c, has_news, weights);
    memset(team, 0, sizeof *team);
    for (int k = 0; k < LINKS; k++) {
        if (weights[k] > 0) {
            add_link(c, team, &c->neighbors.last[k], weights[k], !has_news);
            has_rates &= c->neighbors.last[k].has_rates != 0;
            is_heard |= is_live(c, k);
        }
    }
    for (int j = 0; j < N && has_news; j++) {
        real apart = shortest(j, c->own.state[j] - leader[j]);
        team->chi[j] += leader_weight * apart;
        add_guide(c, team, j, COUPLING, apart, leader_rate[j], 0);
    }
    team->has_rate = c->own.has_rates && (has_news || (has_rates && is_heard));
    team->hears_of_leader = follow_leader_step(c) || has_news;
}

/* ---- The holding input, which cancels the drift at the follower's place and whatever else pushes ---- */

/* The nearest input about which feedback can still act. */
static real admit(int l, real input)
{
    real margin = R(0.05) * (INPUT_HIGH[l] - INPUT_LOW[l]) / 2;
    return clamp(input, INPUT_LOW[l] + margin, INPUT_HIGH[l] - margin);
}

#if COMPENSATES
/* Finds the input that comes nearest a rate, with each state weighed as the cost weighs it. */
typedef struct projection {
    real g[ROWS][M];
    real weighted[M][ROWS]; /* g' diag(ROW_WEIGHT) */
    real factor[M][M];      /* Cholesky's, of that times g */
    int is_regular;
} projection;

/* g diag(INPUT_GAIN) where the team error would be zero. */
static void move_g_to_slot(const controller *c, const real *chi, real g[ROWS][M])
{
    memcpy(g, c->g, sizeof c->g);
#if HAS_G_SLOPES
    const real *here = SENSORS < N ? c->estimate.state : c->reading;
    real away[N];
    for (int j = 0; j < N; j++) {
        real slot = c->estimate.state[j] - (IS_LEFT_OUT[j] ? 0 : chi[j] / COUPLING);
        away[j] = clamp(slot - here[j], -MODEL_WIDTH[j], MODEL_WIDTH[j]);
    }
$slopes
#else
    (void)chi;
#endif
    for (int row = 0; row < ROWS; row++) {
        for (int l = 0; l < M; l++) {
            g[row][l] *= INPUT_GAIN[l];
        }
    }
}

static int factor_projection(projection *p)
{
    for (int l = 0; l < M; l++) {
        for (int row = 0; row < ROWS; row++) {
            p->weighted[l][row] = ROW_WEIGHT[row] * p->g[row][l];
        }
        for (int other = 0; other <= l; other++) {
            real sum = 0;
            for (int row = 0; row < ROWS; row++) {
                sum += p->weighted[l][row] * p->g[row][other];
            }
            if (other < l) {
                p->factor[l][other] = (sum - dot(p->factor[l], p->factor[other], other)) / p->factor[other][other];
                continue;
            }
            real pivot = sum == 0 ? 1 : sum * (1 + JITTER) - dot(p->factor[l], p->factor[l], l);
            if (!(pivot > 0) || !isfinite(pivot)) {
                return 0;
            }
            p->factor[l][l] = MATH(sqrt)(pivot);
        }
    }
    return 1;
}

static void project(const projection *p, const real *rate, real *input)
{
    real driven[ROWS];
    for (int row = 0; row < ROWS; row++) {
        driven[row] = rate[DRIVEN[row]];
    }
    for (int l = 0; l < M; l++) {
        input[l] = p->is_regular ? (dot(p->weighted[l], driven, ROWS) - dot(p->factor[l], input, l)) / p->factor[l][l] : 0;
    }
    for (int l = M - 1; l >= 0 && p->is_regular; l--) {
        input[l] /= p->factor[l][l];
        for (int other = 0; other < l; other++) {
            input[other] -= input[l] * p->factor[l][other];
        }
    }
}

/* Follows the part of the error's rate that neither the inputs nor the model explain. It uses the applied input, so it cannot wind up. */
static void observe_unexplained(controller *c, const team_error *team, const projection *p)
{
    real guides[N], drift[N], unexplained[N], size[M], measured[M], share = 1;
    int is_saved = 0;
    for (int l = 0; l < M && !c->holding.has_started; l++) {
        is_saved |= c->holding.demand[l] != 0;
    }
    for (int row = 0; row < ROWS && is_saved; row++) {
        int j = DRIVEN[row];
        c->holding.unexplained[j] = c->holding.drift[j] = team->correction[j] / COUPLING - dot(p->g[row], c->holding.demand, M);
    }
    for (int j = 0; j < N; j++) {
        guides[j] = c->estimate.mid_state[j] - team->guide_error[j] / COUPLING;
    }
    c->holding.has_started = 1;
    compute_f(guides, unexplained);
    for (int j = 0; j < N; j++) {
        drift[j] = team->guide_drift[j] / COUPLING;
        unexplained[j] += drift[j] - c->estimate.explained[j];
    }

    /* A period counts for no more than an input's whole range beyond the drift that has been measured. */
    project(p, unexplained, size);
    project(p, drift, measured);
    for (int l = 0; l < M; l++) {
        real most = c->holding.strongest_drift[l] + INPUT_HIGH[l] - INPUT_LOW[l] + MATH(fabs)(measured[l]);
        share = share * MATH(fabs)(size[l]) > most ? most / MATH(fabs)(size[l]) : share;
    }
    for (int j = 0; j < N; j++) {
        c->holding.unexplained[j] += BANDWIDTH * (share * unexplained[j] - c->holding.unexplained[j]);
        c->holding.drift[j] += BANDWIDTH * (drift[j] - c->holding.drift[j]);
    }
}

/* The demand may exceed the strongest drift that has really been measured only slowly, since the model can be wrong far from here. */
static void solve_demand(controller *c, const team_error *team, const projection *p)
{
    real measured[M], shared[M], *demand = c->holding.demand, *strongest = c->holding.strongest_drift;
    project(p, c->holding.drift, measured);
    project(p, c->holding.unexplained, demand);
    project(p, team->correction, shared);
    for (int l = 0; l < M; l++) {
        real growth = MATH(fabs)(demand[l]) > strongest[l] ? CREEP : 1;
        strongest[l] = MATH(fmax)(growth * strongest[l], ALLOWANCE * MATH(fabs)(measured[l]));
        demand[l] = -clamp(demand[l], -strongest[l], strongest[l]) + (team->hears_of_leader ? 1 : 1 - LEAK) / COUPLING * shared[l];
    }
    if (!are_finite(demand, M) || !are_finite(c->holding.unexplained, N) || !are_finite(strongest, M)) {
        memset(&c->holding, 0, sizeof c->holding);
        c->holding.has_started = 1;
    }
}

static void update_holding_input(controller *c, const team_error *team)
{
    projection p;
    move_g_to_slot(c, team->chi, p.g);
    p.is_regular = factor_projection(&p);
    if (team->has_rate) {
        observe_unexplained(c, team, &p);
    } else if (c->holding.has_started) {
        for (int j = 0; j < N; j++) {
            c->holding.unexplained[j] *= 1 - BANDWIDTH;
        }
    } else {
        return;
    }

    solve_demand(c, team, &p);
    for (int l = 0; l < M; l++) {
        c->holding.input[l] = admit(l, c->holding.demand[l]);
    }
}
#endif

/* ---- The policy: feedback = GAIN chi + G' grad V(chi) / (2 INPUT_COST), where G = COUPLING g diag(INPUT_GAIN) ---- */

#if PREDICTS
/* Carries chi forward to when a command given now will act, with the push that is still on its way. */
static void predict(const controller *c, real *chi)
{
    real pending[M], midway[N];
    for (int l = 0; l < M; l++) {
        real level = c->holding.input[l], steps = DELAY_FRACTION[l] * (c->actuator.commands[DELAY_STEPS[l]][l] - level);
        for (int age = 0; age < DELAY_STEPS[l]; age++) {
            steps += c->actuator.commands[age][l] - level;
        }
        pending[l] = COUPLING * INPUT_GAIN[l] * (PERIOD * steps + LAG[l] * (c->actuator.lagging[l] - level));
    }
    for (int j = 0; j < N; j++) {
        midway[j] = dot(HALF_LATENCY_FLOW[j], chi, N);
    }
    for (int row = 0; row < ROWS; row++) {
        midway[DRIVEN[row]] += dot(c->g[row], pending, M);
    }
    for (int j = 0; j < N; j++) {
        chi[j] = dot(HALF_LATENCY_FLOW[j], midway, N);
    }
}
#endif

#if HAS_HIGHER_TERMS || HAS_GROWN_TERMS
/* Adds a share of the gradient of a polynomial in chi / scale. */
static void add_polynomial(const term *terms, int count, const real *chi, const real *scale, real share, real *gradient)
{
    real z[N];
    for (int j = 0; j < N; j++) {
        z[j] = chi[j] / scale[j];
    }
    for (const term *t = terms; t < terms + count; t++) {
        for (int k = 0; k < t->degree; k++) {
            real product = share * t->coefficient / scale[t->factors[k]];
            for (int other = 0; other < t->degree; other++) {
                product *= other == k ? 1 : z[t->factors[other]];
            }
            gradient[t->factors[k]] += product;
        }
    }
}
#endif

#if HAS_GROWN_TERMS
/* Outside their box, the grown terms give the gradient of its nearest point, which fades to nothing. */
static void add_grown_terms(const real *chi, real *gradient)
{
    real nearest[N], beyond = 0;
    for (int j = 0; j < N; j++) {
        nearest[j] = clamp(chi[j], GROWN_LOW[j], GROWN_HIGH[j]);
        beyond = MATH(fmax)(beyond, MATH(fabs)(chi[j] - nearest[j]) / (FADE_WIDTH * (GROWN_HIGH[j] - GROWN_LOW[j])));
    }
    if (beyond < 1) {
        add_polynomial(GROWN_TERMS, COUNT(GROWN_TERMS), nearest, GROWN_SCALE, 1 - beyond, gradient);
    }
}
#endif

static void compute_gradient(const real *chi, real *gradient)
{
#if HAS_GAUSSIANS
    memcpy(gradient, GAUSSIAN_ANCHOR, sizeof GAUSSIAN_ANCHOR);
    for (int k = 0; k < COUNT(GAUSSIAN_WEIGHT); k++) {
        real away[N], sharpness = 1 / (GAUSSIAN_WIDTH[k] * GAUSSIAN_WIDTH[k]);
        for (int j = 0; j < N; j++) {
            away[j] = chi[j] / CRITIC_SCALE[j] - GAUSSIAN_CENTER[k][j];
        }
        real slope = -2 * sharpness * GAUSSIAN_WEIGHT[k] * MATH(exp)(-sharpness * dot(away, away, N));
        for (int j = 0; j < N; j++) {
            gradient[j] += slope * away[j] / CRITIC_SCALE[j];
        }
    }
#else
    for (int j = 0; j < N; j++) {
        gradient[j] = dot(CURVATURE[j], chi, N);
    }
#endif
#if HAS_HIGHER_TERMS
    add_polynomial(HIGHER_TERMS, COUNT(HIGHER_TERMS), chi, CRITIC_SCALE, 1, gradient);
#endif
#if HAS_GROWN_TERMS
    add_grown_terms(chi, gradient);
#endif
}

static void compute_feedback(const controller *c, real *chi, real *feedback)
{
    real gradient[N];
#if PREDICTS
    predict(c, chi);
#endif
#if HAS_POWERS
    for (int j = 0; j < N; j++) {
        real size = MATH(fabs)(chi[j]);
        chi[j] = MATH(copysign)(MATH(pow)(size, LOW_POWER[j]) + MATH(pow)(size, HIGH_POWER[j]), chi[j]) / 2;
    }
#endif
    compute_gradient(chi, gradient);
    for (int l = 0; l < M; l++) {
        real slope = 0;
        for (int row = 0; row < ROWS; row++) {
            slope += c->g[row][l] * gradient[DRIVEN[row]];
        }
        feedback[l] = COUPLING * INPUT_GAIN[l] * slope / (2 * INPUT_COST[l]) + dot(GAIN[l], chi, N);
    }
}

/* ---- The limits ---- */

/* holding - room tanh(feedback / room), where the room runs to the end of the range that the feedback pushes toward. */
static real limit(int l, real holding, real feedback)
{
    real command = holding;
    if (feedback > 0 || feedback < 0) {
        real from = admit(l, holding), room = feedback > 0 ? from - INPUT_LOW[l] : INPUT_HIGH[l] - from;
        command = from - room * clamp(MATH(tanh)(feedback / room), R(-1 + 1e-12), R(1 - 1e-12));
    }
    return command <= INPUT_LOW[l]   ? MATH(nextafter)(INPUT_LOW[l], INPUT_HIGH[l])
         : command >= INPUT_HIGH[l] ? MATH(nextafter)(INPUT_HIGH[l], INPUT_LOW[l])
                                    : command;
}

static const real *rest(controller *c)
{
    for (int l = 0; l < M; l++) {
        c->command[l] = limit(l, 0, 0);
    }
    return c->command;
}

/* ---- A period ---- */

/* Updates the estimate and the follower's own message. */
static void perceive(controller *c, const real *state, real g[ROWS][M], const real *offset, const real *applied)
{
    real acting[M], mid_g[ROWS][M];
    pass_actuator(c, applied, acting);
    int follows = take_readings(c, state, acting, g, c->own.step >= 0 && c->step == c->own.step + 1);
    for (int row = 0; row < ROWS; row++) {
        for (int l = 0; l < M; l++) {
            mid_g[row][l] = INPUT_GAIN[l] * (c->g[row][l] + g[row][l]) / 2;
            c->g[row][l] = g[row][l];
        }
        c->own.input[DRIVEN[row]] = follows ? dot(mid_g[row], acting, M) : 0;
    }

    if (follows) {
        update_estimate(c, mid_g, c->own.input);
    } else {
        restart_estimate(c);
    }

    for (int j = 0; j < N; j++) {
        real place = offset ? offset[j] : 0;
        c->own_rate[j] = follows ? (c->estimate.state[j] - place - c->own.state[j]) / PERIOD : 0;
        c->own.state[j] = c->estimate.state[j] - place;
        c->own.drift[j] = c->estimate.drift[j] - (follows ? (place - c->offset[j]) / PERIOD : 0);
        c->offset[j] = place;
    }
    c->own.step = c->step;
    c->own.has_rates = follows;
}

void $name_start(controller *c)
{
    memset(c, 0, sizeof *c);
    memcpy(c->holding.input, HOLDING_INPUT, sizeof HOLDING_INPUT);
    memcpy(c->holding.demand, HOLDING_INPUT, sizeof HOLDING_INPUT);
    c->own.sender = $id;
    c->own.step = c->own.leader_step = c->news.tracked_step = -1;
    forget_neighbors(c);
    for (int j = 0; j < N; j++) {
        c->gates[j].last = c->gates[j].count = R(INFINITY);
    }
}

void $name_observe(controller *c, int64_t step, const real *state, const real *offset, const real *applied_input, message *sent)
{
    /* g is taken at the reading. What no sensor gives just now comes from the last estimate, and at first from the offset. */
    real believed[N], g[ROWS][M];
    for (int j = 0; j < N; j++) {
        believed[j] = c->own.step >= 0 ? c->estimate.state[j] : offset ? offset[j] : 0;
    }
    for (int k = 0; k < SENSORS; k++) {
        believed[MEASURED[k]] = isfinite(state[MEASURED[k]]) ? state[MEASURED[k]] : believed[MEASURED[k]];
    }
    compute_g(R(step) * PERIOD, believed, g);

    const real *applied = applied_input ? applied_input : c->command;
    c->step = step;
    c->is_current = step >= 0 && are_finite(believed, N) && (!offset || are_finite(offset, N)) && are_finite(applied, M);
    for (int row = 0; row < ROWS; row++) {
        c->is_current &= are_finite(g[row], M);
    }
    c->is_current = c->is_current && has_readings(c, state);
    if (c->is_current) {
        perceive(c, state, g, offset, applied);
    }
    *sent = c->own;

    /* Listeners that get news from this message need no smooth drift, so its rates then account for every change of its state. */
    for (int k = 0; k < SENSORS && c->own.news_step >= 0; k++) {
        sent->drift[MEASURED[k]] = c->own_rate[MEASURED[k]] - c->own.input[MEASURED[k]];
    }
}

const real *$name_step(controller *c, const message *const *heard, int count)
{
    team_error team;
    real feedback[M], holding[M];
    receive(c, heard, count);
    if (!c->is_current) {
        return rest(c);
    }
    form_team_error(c, &team);
    if (!are_finite(team.chi, N)) {
        return rest(c);
    }

#if COMPENSATES
    update_holding_input(c, &team);
#endif
    compute_feedback(c, team.chi, feedback);
    for (int l = 0; l < M; l++) {
        c->command[l] = limit(l, c->holding.input[l], feedback[l]);
        holding[l] = INPUT_GAIN[l] * c->holding.input[l];
    }
    for (int row = 0; row < ROWS; row++) {
        c->own.correction[DRIVEN[row]] = dot(c->g[row], holding, M);
    }
    return c->command;
}
