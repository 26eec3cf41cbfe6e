/* Follower $id of "$title": its frozen controller, written by phalanx export.
 *
 * C99, with no heap and no library but libm. It works in double, or in float if PHALANX_FLOAT is defined for every file that includes
 * this one. Once a period:
 *
 *     $name_observe(&controller, step, state, offset, NULL, &message);
 *     ...send the message to those that hear this follower...
 *     command = $name_step(&controller, heard, count);
 *
 * It hears: $neighbors.
 * It has: $stages.
 * Its sensors $sensors
 * $float
 *
 * Left out:
 *   - learning, and adapting the estimator's gains;
 *   - attack alarms, and the screening of messages: every neighbour is believed;
 *   - the safety stage: it avoids no collision;
 *   - the deadline, and sparing helpful drift: all that the model does not explain is cancelled;
 *   - making up for clocks: the whole team must count steps alike.
 */
#ifndef $NAME_H
#define $NAME_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What all followers of the team share. */
#ifndef $TEAM_STATES
#define $TEAM_STATES $states
#define $TEAM_INPUTS $inputs
#define $TEAM_PERIOD $period

#ifdef PHALANX_FLOAT
typedef float $team_real;
#else
typedef double $team_real;
#endif

$enumerations

/* What an agent tells those that hear it. Rates are means over the period that has just ended, and a step of -1 is none. */
typedef struct $team_message {
    int32_t sender;      /* 0 is the leader */
    int32_t has_rates;   /* whether it measured twice in a row */
    int64_t step;        /* when it measured */
    int64_t leader_step; /* the newest step from which word of the leader has reached it */
    int64_t news_step;   /* the step of leader_state and leader_rate */
    $team_real state[$TEAM_STATES]; /* less its offset */
    $team_real input[$TEAM_STATES]; /* as it acts on the state */
    $team_real drift[$TEAM_STATES]; /* the rest of the rate */
    $team_real correction[$TEAM_STATES]; /* the holding input, as it acts on the state */
    $team_real leader_state[$TEAM_STATES];
    $team_real leader_rate[$TEAM_STATES];
} $team_message;

/* Updates the leader's message. Start from one that is all zeros, and pass the same one each period. */
static inline void $team_announce($team_message *message, int64_t step, const $team_real *state)
{
    /* A news_step of -1 shows that this is not the first call. */
    message->has_rates = step == message->step + 1 && message->news_step < 0;
    for (int j = 0; j < $TEAM_STATES; j++) {
        message->drift[j] = message->has_rates ? (state[j] - message->state[j]) / ($team_real)$TEAM_PERIOD : 0;
        message->state[j] = state[j];
    }
    message->step = message->leader_step = step;
    message->news_step = -1;
}
#endif

/* All that the controller remembers. Read what you like, and leave the writing to its functions. */
typedef struct $name_controller {
    int64_t step;
    int is_current; /* whether the last measurement could be used */
    $team_real reading[$TEAM_STATES]; /* with its angles unwrapped; the prediction, where a gate left it out */
    $team_real offset[$TEAM_STATES];
    $team_real g[$rows][$TEAM_INPUTS]; /* without the rows that are always zero */
    $team_real command[$TEAM_INPUTS];
    $team_message own;
    $team_real own_rate[$TEAM_STATES]; /* of own.state, with the estimator's revisions */
    struct {
        $team_real commands[$memory][$TEAM_INPUTS]; /* the newest first */
        $team_real lagging[$TEAM_INPUTS];
    } actuator;
    struct {
        $team_real state[$TEAM_STATES + 2 * $TEAM_INPUTS]; /* then the unexplained input, and its change in a step */
        $team_real mid_state[$TEAM_STATES], explained[$TEAM_STATES], drift[$TEAM_STATES];
        $team_real remainder[$TEAM_STATES]; /* what rounding has taken from the state */
    } estimate;
    struct {
        $team_message last[$links];
        int64_t heard_at[$links], leader_heard_at, last_step;
    } neighbors;
    struct {
        int64_t adopted_at, last_adopted, tracked_step;
        int is_first_hand;
        $team_real rate[$TEAM_STATES], change[$TEAM_STATES], last_size[$TEAM_STATES];
    } news;
    struct {
        int has_started;
        $team_real unexplained[$TEAM_STATES], drift[$TEAM_STATES];
        $team_real strongest_drift[$TEAM_INPUTS], demand[$TEAM_INPUTS], input[$TEAM_INPUTS];
    } holding;
    struct $name_gate {
        int64_t missing_for;
        int8_t age, closed_for, may_hold_for; /* periods since a reading was as predicted; refusals in a row; repeats still doubted */
        $team_real last, change, count; /* the last finite reading, its change, and the least first or second difference */
        $team_real last_miss, bias, variance; /* of the reading less its prediction */
    } gates[$TEAM_STATES];
} $name_controller;

void $name_start($name_controller *controller);

/* Takes in the measurement of a period, numbered from 0, and writes the message for those that hear this follower. The offset is the
 * follower's place relative to the leader, or NULL for zero. The applied input is the mean of what really acted through the last
 * period, or NULL if that was the command. Entries of the state that no sensor gives are ignored. */
void $name_observe(
    $name_controller *controller, int64_t step, const $team_real *state, const $team_real *offset,
    const $team_real *applied_input, $team_message *message);

/* This period's command, finite and strictly inside the limits. Messages may be NULL, late, repeated or in any order. After a
 * measurement that was not finite, the command is zero, or as near zero as the range allows. With sensor gates, that is only once
 * readings have been missing for longer than defense.coast: by default 25 periods for some, and none for all. A noisy
 * sensor that has frozen is replaced by the prediction without any limit, so watch for that outside. */
const $team_real *$name_step($name_controller *controller, const $team_message *const *heard, int count);

#ifdef __cplusplus
}
#endif

#endif
