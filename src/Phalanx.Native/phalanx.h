/* Phalanx: formation control that learns. The C interface of libphalanx, which needs no .NET at run time.
 *
 * Once a period, for each follower:
 *
 *     phalanx_observe(follower, &measurement, message, size);      send the message to those that hear this follower
 *     phalanx_hear(follower, received, size);                      for each message that has arrived
 *     phalanx_step(follower, command, inputs);                     hold the command until the next period
 *
 * Every array comes with its length, and a wrong length is refused before anything changes. A matrix goes row by row. Text is UTF-8.
 * An object serves one thread at a time; different objects may be used at once. The library cannot be unloaded, and the child of a
 * fork must not call it before an exec.
 */
#ifndef PHALANX_H
#define PHALANX_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum phalanx_status {
    PHALANX_OK = 0,
    PHALANX_BAD_ARGUMENT = 1, /* a null pointer, a wrong length, or an object that has been freed */
    PHALANX_BAD_SETTING = 2,  /* settings or a saved controller that cannot be read, or that do not fit */
    PHALANX_BAD_MESSAGE = 3,  /* bytes that are no message for this machine; the controller goes on without them */
    PHALANX_BAD_CALL = 4,     /* a call that has no meaning now, such as a step before any measurement */
    PHALANX_FAILED = 5        /* no memory, or a defect of the library */
} phalanx_status;

/* Why this thread's last failed call failed. The text is valid until its next failure, and is empty before the first. */
const char *phalanx_error(void);

typedef struct phalanx_controller phalanx_controller;
typedef struct phalanx_leader phalanx_leader;

/* Writes what you know of the drift, right or wrong, into an array that arrives filled with zeros. It is also asked about states that
 * the machine is not in. It must return normally, and must not call the controller that called it. */
typedef void (*phalanx_drift)(void *user, double time, const double *state, double *drift);

/* A controller that starts afresh. The settings are a JSON object, such as
 *
 *     {"states": 2, "input_limit": [15], "period": 0.01, "id": 2, "neighbors": [0, 1], "cost": {"Q": [10, 1]}}
 *
 * docs/bindings.md lists the keys. nominal_drift may be NULL. After a failure, *controller is NULL. */
phalanx_status phalanx_create(const char *settings, phalanx_drift nominal_drift, void *user, phalanx_controller **controller);

typedef enum phalanx_mode {
    PHALANX_FROZEN = 0, /* plays the saved policy, and learns nothing */
    PHALANX_RESUME = 1  /* goes on learning from it, without probing again */
} phalanx_mode;

/* The same, starting from the text of a controller.json. Of several controllers there, the settings' id picks one. */
phalanx_status phalanx_load(
    const char *settings, const char *saved, phalanx_mode mode, phalanx_drift nominal_drift, void *user, phalanx_controller **controller);

/* Does nothing with NULL, or with a controller that has been freed. */
void phalanx_free(phalanx_controller *controller);

/* The numbers of states and of inputs, and the bytes of a message. Each pointer may be NULL. */
phalanx_status phalanx_sizes(phalanx_controller *controller, size_t *states, size_t *inputs, size_t *message_size);

typedef struct phalanx_array {
    const double *values;
    size_t length;
} phalanx_array;

/* What a follower knows of itself at the start of a period. An array that is not needed stays {NULL, 0}. */
typedef struct phalanx_measurement {
    int64_t step;                     /* the number of the period, from 0, best on a clock that the team shares */
    phalanx_array state;              /* x; NaN is a missing reading, and defense.coast says when the command is then zero */
    phalanx_array input_matrix;       /* g(x), states by inputs */
    phalanx_array offset;             /* the follower's place relative to the leader; none for zero */
    phalanx_array applied_input;      /* the mean input that really acted through the last period; none if it was the command */
    phalanx_array disturbance_matrix; /* d(x), states by disturbances */
} phalanx_measurement;

/* Takes in this period's measurement, and writes the message for those that hear this follower. */
phalanx_status phalanx_observe(phalanx_controller *controller, const phalanx_measurement *measurement, uint8_t *message, size_t size);

/* Keeps a copy of a neighbour's or the leader's message for the next step. Messages may be missing, late, repeated or in any order.
 * Beyond 8 for each neighbour between two steps, the oldest give way. */
phalanx_status phalanx_hear(phalanx_controller *controller, const uint8_t *message, size_t size);

/* Something to keep away from. Its axes are the settings' positions, and those that the machine lacks are 0. */
typedef struct phalanx_body {
    double position[3];
    double velocity[3]; /* in the same frame, not relative to the follower */
    double radius;      /* added to the safety distance; 0 for a teammate */
    int32_t gives_way;  /* not 0 if it runs the safety stage too */
} phalanx_body;

/* Tells the safety stage of bodies around the follower, for this period alone. Call it between observe and step. */
phalanx_status phalanx_sense(phalanx_controller *controller, const phalanx_body *bodies, size_t count);

/* Writes this period's command, which is finite and strictly inside the limits. */
phalanx_status phalanx_step(phalanx_controller *controller, double *command, size_t inputs);

typedef enum phalanx_safety_state {
    PHALANX_CLEAR = 0,       /* the last command went through as it was */
    PHALANX_INTERVENING = 1, /* it was changed to the nearest safe one */
    PHALANX_BRAKING = 2      /* no command inside the limits was safe */
} phalanx_safety_state;

/* Writes what the safety stage did, as a phalanx_safety_state. Call it after the step. */
phalanx_status phalanx_safety(phalanx_controller *controller, int32_t *state);

/* Writes the state as the controller estimates it. */
phalanx_status phalanx_estimate(phalanx_controller *controller, double *state, size_t states);

/* Writes whether an attack alarm is on, and the estimated attack on each input, which is zero without one. */
phalanx_status phalanx_alarm(phalanx_controller *controller, int32_t *is_on, double *attack, size_t inputs);

/* What the controller has learned and noticed, as an agent of summary.json; and its policy, as a controller.json. The text belongs
 * to the controller, and is valid until its next report or save, or until it is freed. Both allocate, so keep them off the fast path. */
phalanx_status phalanx_report(phalanx_controller *controller, const char **json);
phalanx_status phalanx_save(phalanx_controller *controller, const char **json);

/* Turns the leader's states into the messages that its followers hear. message_size may be NULL. */
phalanx_status phalanx_leader_create(size_t states, size_t inputs, double period, phalanx_leader **leader, size_t *message_size);
phalanx_status phalanx_leader_announce(
    phalanx_leader *leader, int64_t step, const double *state, size_t states, uint8_t *message, size_t size);
void phalanx_leader_free(phalanx_leader *leader);

#ifdef __cplusplus
}
#endif

#endif
