/*
 * Ringpipe for C: ends of the channels that Java's Ringpipe uses, for Linux.
 *
 * Ends.     Every kind of end is a ringpipe_end. A call that its kind lacks returns
 *           RINGPIPE_MISUSE. An end belongs to one thread at a time; only ringpipe_interrupt,
 *           ringpipe_unpin and the calls that return its fixed settings may come from another.
 * Results.  A call returns RINGPIPE_OK or a negative ringpipe_result, unless it says otherwise.
 *           After a negative one, ringpipe_error_message says what happened and what to do.
 * Waiting.  A time-out is in nanoseconds. 0 tries once, and RINGPIPE_FOREVER (any negative value)
 *           waits without end. A signal does not end a wait: use ringpipe_interrupt.
 * Crashes.  A process may be killed or paused at any instruction. A message whose send or commit
 *           has returned survives that, and no receiver ever sees a part of a message.
 * Fork.     An end stays with the parent. In the child its calls return RINGPIPE_FORKED, and
 *           ringpipe_close only frees memory. The child may open ends of its own.
 */
#ifndef RINGPIPE_H
#define RINGPIPE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RINGPIPE_API __attribute__((visibility("default")))

/** The time-out of a call that waits without end. */
#define RINGPIPE_FOREVER INT64_C(-1)
/** Time-outs are in nanoseconds: write 5 * RINGPIPE_SECOND. */
#define RINGPIPE_MILLISECOND INT64_C(1000000)
#define RINGPIPE_SECOND INT64_C(1000000000)

/* ---- Results ---- */

/** What a call returns. Later releases may add negative values. */
typedef enum ringpipe_result {
  RINGPIPE_OK = 0,
  /** The time ran out: the channel stayed full, or nothing came. */
  RINGPIPE_TIMEOUT = -1,
  /** A pipe's writer ended its stream, or a journal's reader that does not follow is at the end. */
  RINGPIPE_END_OF_STREAM = -2,
  /** ringpipe_interrupt ended the wait. */
  RINGPIPE_INTERRUPTED = -3,
  /** The board has no such key, or the service's end has no such call. */
  RINGPIPE_NOT_FOUND = -4,
  /** An argument or an option is out of range. */
  RINGPIPE_INVALID_ARGUMENT = -5,
  /** The call does not suit this kind of end, or its state. */
  RINGPIPE_MISUSE = -6,
  /** The message is longer than the channel's maximum, or than the buffer given for it. */
  RINGPIPE_TOO_LARGE = -7,
  /** The file is not Ringpipe's, or there is no such journal. */
  RINGPIPE_NOT_A_CHANNEL = -8,
  /** The file is of another kind. */
  RINGPIPE_WRONG_KIND = -9,
  /** The file needs a later release, or a feature that only Java has, such as leases. */
  RINGPIPE_UNSUPPORTED = -10,
  /** The file holds a value that no end would have stored. */
  RINGPIPE_DAMAGED = -11,
  /** A stated option differs from what the file was created with. */
  RINGPIPE_SETTING_MISMATCH = -12,
  /** Live ends hold every seat that this one could take. */
  RINGPIPE_SEAT_UNAVAILABLE = -13,
  /** The file or its folder is closed to this user, or open to too many. */
  RINGPIPE_ACCESS_REFUSED = -14,
  /** The file system or the process is out of memory. */
  RINGPIPE_NO_SPACE = -15,
  /** A system call failed for another reason. */
  RINGPIPE_IO_ERROR = -16,
  /** The file was removed or replaced while this end had it open. */
  RINGPIPE_REMOVED = -17,
  /** The end was opened before a fork, and this is the child. */
  RINGPIPE_FORKED = -18,
  /** With RINGPIPE_FAIL_ON_PEER_LOSS: nobody is left on the other side, or a stream broke. */
  RINGPIPE_PEER_LOST = -19,
  /** The broadcast or journal does not hold the sequence number to start at. */
  RINGPIPE_SEQUENCE_UNAVAILABLE = -20,
  /** The key is new, and the board holds all the keys that it can. */
  RINGPIPE_BOARD_FULL = -21,
  /** The server failed the call. The reply holds its reason. */
  RINGPIPE_CALL_FAILED = -22,
  /** The server died or closed after it started on the call. */
  RINGPIPE_SERVER_LOST = -23,
  /** The caller gave up, so the answer was not sent. */
  RINGPIPE_CALLER_GONE = -24
} ringpipe_result;

/** Describes this thread's last negative result. The text is valid until its next call. */
RINGPIPE_API const char *ringpipe_error_message(void);

/** Returns a result's name, such as "RINGPIPE_TIMEOUT". */
RINGPIPE_API const char *ringpipe_result_name(int result);

/** Returns the library's release, such as "1.2.0". */
RINGPIPE_API const char *ringpipe_version(void);

/* ---- Opening and closing ---- */

/** An open end of any kind. */
typedef struct ringpipe_end ringpipe_end;

/** The kinds of file that this library opens. */
typedef enum ringpipe_kind {
  RINGPIPE_PIPE = 1,
  RINGPIPE_RING = 2,
  RINGPIPE_BROADCAST = 3,
  RINGPIPE_BOARD = 4,
  RINGPIPE_SERVICE = 8,
  RINGPIPE_JOURNAL = 9
} ringpipe_kind;

/** Values of ringpipe_options.mode. */
typedef enum ringpipe_mode {
  RINGPIPE_MODE_DEFAULT = 0,
  /** A ring whose producers commit each slot on its own. A new ring's default. */
  RINGPIPE_RING_PER_SLOT = 1,
  /** A ring whose messages become visible in the order of their claims. */
  RINGPIPE_RING_IN_ORDER = 2,
  /** A ring with one producer at a time. */
  RINGPIPE_RING_SINGLE_PRODUCER = 3,
  /** A broadcast that takes lossless and lossy subscribers. A new broadcast's default. */
  RINGPIPE_BROADCAST_ANY = 4,
  /** A broadcast that takes only lossy subscribers, so that nobody can stop its publisher. */
  RINGPIPE_BROADCAST_LOSSY_ONLY = 5
} ringpipe_mode;

/** Values of ringpipe_options.waiting. */
typedef enum ringpipe_waiting {
  /** Spins briefly while that has been paying, then sleeps. */
  RINGPIPE_SPIN_THEN_SLEEP = 0,
  /** Never gives up the core. */
  RINGPIPE_SPIN = 1,
  /** Sleeps at once, so that the peer pays a system call to wake it. */
  RINGPIPE_SLEEP = 2
} ringpipe_waiting;

/** Values of ringpipe_options.start. */
typedef enum ringpipe_start {
  /** A subscriber starts at the next message, and a journal's reader at the oldest. */
  RINGPIPE_START_DEFAULT = 0,
  RINGPIPE_START_OLDEST = 1,
  /** At the next message to be sent. */
  RINGPIPE_START_LATEST = 2,
  /** At the message whose sequence number is start_at. The first message ever has 1. */
  RINGPIPE_START_SEQUENCE = 3,
  /** At a journal's first message whose time, in nanoseconds since 1970, is start_at or later. */
  RINGPIPE_START_TIME = 4
} ringpipe_start;

/** Bits of ringpipe_options.flags. */
enum {
  /** A subscriber never holds the publisher up, and loses messages if it falls behind. */
  RINGPIPE_LOSSY = 1,
  /** A new pipe is backed with memory at once, and not as it fills. */
  RINGPIPE_PREALLOCATE = 2,
  /** A wait on a pipe, ring or broadcast fails when its last peer has died or closed. */
  RINGPIPE_FAIL_ON_PEER_LOSS = 4,
  /** A journal's reader returns RINGPIPE_END_OF_STREAM where it would wait for a new message. */
  RINGPIPE_NO_FOLLOW = 8
};

/**
 * How to open an end. Start from RINGPIPE_OPTIONS_INIT, or pass NULL for no options. Whoever comes
 * first creates the file. A setting left at 0 adopts the file's, or Java's default in a new file;
 * a stated one that differs from the file's gives RINGPIPE_SETTING_MISMATCH.
 */
typedef struct ringpipe_options {
  /** sizeof(ringpipe_options), by which later releases tell which fields the caller knows. */
  uint32_t size;
  /** RINGPIPE_LOSSY and the like, or-ed together. */
  uint32_t flags;
  /** The bytes that a pipe, ring or broadcast holds. */
  uint64_t capacity;
  /** The longest message, value, request or reply. */
  uint32_t max_message_size;
  /** How many ends can be open at once, from 2 to 4096. A pipe has 2. */
  uint32_t seats;
  /** A ringpipe_mode. */
  uint32_t mode;
  /** How many keys a board holds. */
  uint32_t max_keys;
  /** How many calls each client of a service can have in flight: a power of two. */
  uint32_t max_calls_in_flight;
  /** How often a client sends a request again whose server was lost. It may then run twice. */
  uint32_t retries;
  /** A ringpipe_waiting. */
  uint32_t waiting;
  /** A ringpipe_start. */
  uint32_t start;
  /** The sequence number or time that start refers to. */
  int64_t start_at;
  /** A group of users to share the file with. By default only its owner can open it. */
  const char *group;
  /** Names the end in its peers' eyes. The default is the program's name. */
  const char *label;
} ringpipe_options;

#define RINGPIPE_OPTIONS_INIT \
  { sizeof(ringpipe_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, NULL, NULL }

/*
 * Each of these opens an end and stores it in *end, or stores NULL and fails. A name with a slash
 * is a path. Any other names a file in $RINGPIPE_DIR, or in the user's default folder, as in Java.
 */
RINGPIPE_API int ringpipe_open_pipe_writer(const char *name, const ringpipe_options *options,
                                           ringpipe_end **end);
RINGPIPE_API int ringpipe_open_pipe_reader(const char *name, const ringpipe_options *options,
                                           ringpipe_end **end);
RINGPIPE_API int ringpipe_open_publisher(const char *name, const ringpipe_options *options,
                                         ringpipe_end **end);
RINGPIPE_API int ringpipe_open_subscriber(const char *name, const ringpipe_options *options,
                                          ringpipe_end **end);
RINGPIPE_API int ringpipe_open_producer(const char *name, const ringpipe_options *options,
                                        ringpipe_end **end);
RINGPIPE_API int ringpipe_open_consumer(const char *name, const ringpipe_options *options,
                                        ringpipe_end **end);
RINGPIPE_API int ringpipe_open_board_writer(const char *name, const ringpipe_options *options,
                                            ringpipe_end **end);
RINGPIPE_API int ringpipe_open_board_reader(const char *name, const ringpipe_options *options,
                                            ringpipe_end **end);
RINGPIPE_API int ringpipe_open_client(const char *name, const ringpipe_options *options,
                                      ringpipe_end **end);
RINGPIPE_API int ringpipe_open_server(const char *name, const ringpipe_options *options,
                                      ringpipe_end **end);
/**
 * Opens a reader with no name on a journal that exists. It changes no message, and needs no right
 * to write. Appending and named readers are Java's.
 */
RINGPIPE_API int ringpipe_open_journal_reader(const char *name, const ringpipe_options *options,
                                              ringpipe_end **end);

/** Creates a file, or checks the options against the one that exists. Takes no seat. */
RINGPIPE_API int ringpipe_create(ringpipe_kind kind, const char *name,
                                 const ringpipe_options *options);

/**
 * Removes a file that no end has open. Returns RINGPIPE_SEAT_UNAVAILABLE if one has, and
 * RINGPIPE_NOT_FOUND if there is no file. Journals are removed with `ringpipe rm`.
 */
RINGPIPE_API int ringpipe_remove(const char *name);

/**
 * Closes an end and frees it. NULL is allowed. An open claim is aborted. A message that was peeked
 * and not consumed goes to the next reader or consumer, flagged as redelivered. A pipe's writer
 * leaves no mark: call ringpipe_end_stream first. A server's unanswered calls are lost.
 */
RINGPIPE_API void ringpipe_close(ringpipe_end *end);

/** Returns the path of the end's file, or of a journal's folder. It lives as long as the end. */
RINGPIPE_API const char *ringpipe_path(const ringpipe_end *end);

/** Returns the length of the longest message, value, request or reply. */
RINGPIPE_API size_t ringpipe_max_message_size(const ringpipe_end *end);

/** Returns the capacity that the file was created with, in bytes. */
RINGPIPE_API uint64_t ringpipe_capacity(const ringpipe_end *end);

/**
 * Makes the end's current wait, or else its next one, return RINGPIPE_INTERRUPTED. It may be called
 * from any thread and from a signal handler, but not once ringpipe_close has begun.
 */
RINGPIPE_API void ringpipe_interrupt(ringpipe_end *end);

/* ---- Sending: a pipe's writer, a publisher, a producer ---- */

/** Sends a copy of a message, waiting for room. */
RINGPIPE_API int ringpipe_send(ringpipe_end *end, const void *data, size_t length,
                               int64_t timeout_ns);

/**
 * Claims room for a message, waiting for it, and stores its address in *data. That is aligned to 8
 * bytes. Fill it, and then commit or abort. An end has one claim at a time.
 */
RINGPIPE_API int ringpipe_claim(ringpipe_end *end, size_t length, int64_t timeout_ns, void **data);

/** Sends the first length bytes of the claim. That may be fewer than were claimed. */
RINGPIPE_API int ringpipe_commit(ringpipe_end *end, size_t length);

/** Gives the claim up. No receiver sees any of it. */
RINGPIPE_API int ringpipe_abort(ringpipe_end *end);

/** Sets the type, at first 0, that all later messages carry. */
RINGPIPE_API int ringpipe_set_type(ringpipe_end *end, uint16_t type);

/** Marks the end of a pipe's stream, waiting for room. Another stream may follow. */
RINGPIPE_API int ringpipe_end_stream(ringpipe_end *end, int64_t timeout_ns);

/** Marks a pipe's stream as cut short, waiting for room. */
RINGPIPE_API int ringpipe_abort_stream(ringpipe_end *end, int64_t timeout_ns);

/** Stores the sequence number of a publisher's last message, or 0 if the broadcast has had none. */
RINGPIPE_API int ringpipe_last_sequence(ringpipe_end *end, uint64_t *sequence);

/** Waits until a publisher has this many subscribers. */
RINGPIPE_API int ringpipe_await_subscribers(ringpipe_end *end, uint32_t count, int64_t timeout_ns);

/* ---- Receiving: a pipe's reader, a subscriber, a consumer, a journal's reader ---- */

/** Bits of ringpipe_message.flags. */
enum {
  /** The message was in flight before, at an end that died or closed. */
  RINGPIPE_REDELIVERED = 1,
  /** More parts of a pipe's batch follow. A batch is consumed together with its last part. */
  RINGPIPE_MORE = 2,
  /** In a board's change: the key was removed, and there is no value. */
  RINGPIPE_KEY_REMOVED = 4
};

/** A message, a board's value, a request or a reply. Fields that do not apply are 0. */
typedef struct ringpipe_message {
  /** The bytes, aligned to 8. The call that gave them says how long they stay valid. */
  const void *data;
  size_t length;
  /** The sequence number in a broadcast or journal, or the one that was put with a value. */
  uint64_t sequence;
  /** How many messages a lossy subscriber or a journal's reader lost right before this one. */
  uint64_t lost_before;
  /** When a journal's message was appended, in nanoseconds since 1970. It never falls. */
  int64_t time_ns;
  /** A board's key. */
  uint64_t key;
  /** The number by which a service's end knows the call. */
  uint64_t call;
  /** In a ring: 1, and 1 more for each consumer that died or closed with this message in hand. */
  uint32_t attempts;
  /** The sender's type. */
  uint16_t type;
  /** RINGPIPE_REDELIVERED and the like. */
  uint16_t flags;
} ringpipe_message;

/**
 * Waits for the next message, and shows it where it lies. It is in flight, and its bytes are valid,
 * until ringpipe_consume; another peek before that shows the same message. A lossy subscriber is
 * shown a copy.
 *
 * At a pipe's end-of-stream mark this returns RINGPIPE_END_OF_STREAM, once. It goes on past the
 * mark of a broken stream, which ringpipe_broken_streams counts.
 */
RINGPIPE_API int ringpipe_peek(ringpipe_end *end, int64_t timeout_ns, ringpipe_message *message);

/** Consumes the message that ringpipe_peek showed. */
RINGPIPE_API int ringpipe_consume(ringpipe_end *end);

/**
 * Peeks, copies the message to the buffer, and consumes it. If it does not fit, this returns
 * RINGPIPE_TOO_LARGE with its length in *message, and it stays next.
 */
RINGPIPE_API int ringpipe_receive(ringpipe_end *end, void *buffer, size_t size, int64_t timeout_ns,
                                  ringpipe_message *message);

/** Arrays for ringpipe_receive_run to fill. */
typedef struct ringpipe_run {
  /** sizeof(ringpipe_run). */
  size_t size;
  /** The most messages to take. */
  size_t max_count;
  /** Room for the payloads, which are laid end to end with no padding. */
  void *data;
  size_t data_size;
  /** max_count + 1 entries. Message i is the bytes from offsets[i] up to offsets[i + 1]. */
  int64_t *offsets;
  /** Each is NULL or has max_count entries. */
  uint64_t *sequences;
  int64_t *times_ns;
  uint16_t *types;
  /** Likewise. Each entry is a ringpipe_message.flags: RINGPIPE_REDELIVERED and the like. */
  uint16_t *flags;
  /** Set by the call: how many messages it took, and how many were lost before and among them. */
  size_t count;
  uint64_t lost;
} ringpipe_run;

/**
 * Waits for one message, then copies and consumes as many as are there and fit. It returns
 * RINGPIPE_OK if it took any; what stopped it comes from the next call. RINGPIPE_TOO_LARGE means
 * that the first does not fit.
 */
RINGPIPE_API int ringpipe_receive_run(ringpipe_end *end, ringpipe_run *run, int64_t timeout_ns);

/** Where a pipe's stream stands. */
typedef enum ringpipe_stream {
  /** More may come. */
  RINGPIPE_STREAM_OPEN = 0,
  /** The last thing read was the mark of ringpipe_end_stream. */
  RINGPIPE_STREAM_ENDED = 1,
  /** The writer aborted the stream or died, and all that it sent is read. */
  RINGPIPE_STREAM_BROKEN = 2
} ringpipe_stream;

/** Returns a pipe reader's ringpipe_stream, or a negative result. It may make a system call. */
RINGPIPE_API int ringpipe_stream_state(ringpipe_end *end);

/** Stores how many marks of broken streams a pipe's reader has passed. */
RINGPIPE_API int ringpipe_broken_streams(ringpipe_end *end, uint64_t *count);

/* ---- For event loops and bindings ---- */

/**
 * Waits until a receiver's peek, a server's ringpipe_next_request or a client's ringpipe_next_reply
 * has something to do. It puts nothing in flight. That call may still find nothing, for instance
 * because another consumer was quicker.
 */
RINGPIPE_API int ringpipe_await(ringpipe_end *end, int64_t timeout_ns);

/** Waits until a sender has room for a message of this length, or a client for a call. */
RINGPIPE_API int ringpipe_await_room(ringpipe_end *end, size_t length, int64_t timeout_ns);

/** Keeps addresses mapped. */
typedef struct ringpipe_pin ringpipe_pin;

/**
 * Keeps the memory around data mapped until ringpipe_unpin, even if the end moves on or closes.
 * data is the address of the end's current message or claim. Only the addresses are kept: the bytes
 * may change once the message is consumed. After a close, stores no longer reach the file.
 */
RINGPIPE_API int ringpipe_pin_memory(ringpipe_end *end, const void *data, ringpipe_pin **pin);

/** Ends a pin, from any thread. NULL is allowed. */
RINGPIPE_API void ringpipe_unpin(ringpipe_pin *pin);

/* ---- Boards. No call waits. ---- */

/** Sets a key's value, and the sequence number of the last message that the value reflects. */
RINGPIPE_API int ringpipe_board_put(ringpipe_end *end, uint64_t key, uint64_t sequence,
                                    const void *data, size_t length);

/** Removes a key, or returns RINGPIPE_NOT_FOUND. */
RINGPIPE_API int ringpipe_board_remove(ringpipe_end *end, uint64_t key);

/** Declares that the board reflects every message up to this one. The watermark never falls. */
RINGPIPE_API int ringpipe_board_advance_watermark(ringpipe_end *end, uint64_t sequence);

/** Stores the watermark, which is 0 on a new board. For either end. */
RINGPIPE_API int ringpipe_board_watermark(ringpipe_end *end, uint64_t *sequence);

/**
 * Shows a reader a whole copy of a key's value, valid until the end's next call, or returns
 * RINGPIPE_NOT_FOUND.
 */
RINGPIPE_API int ringpipe_board_get(ringpipe_end *end, uint64_t key, ringpipe_message *value);

/**
 * Stores the number of keys in *count, and up to size of them in keys, in no order. keys may be
 * NULL if size is 0. For either end. A key that comes or goes during the call may be left out.
 */
RINGPIPE_API int ringpipe_board_keys(ringpipe_end *end, uint64_t *keys, size_t size, size_t *count);

/**
 * Shows a reader one change that it has not seen, valid until the end's next call. It returns
 * RINGPIPE_NOT_FOUND at the end of each pass over the board. The first pass shows every key. A key
 * that changed several times is shown with its newest value, and a removal, flagged
 * RINGPIPE_KEY_REMOVED, only if the key was shown before.
 */
RINGPIPE_API int ringpipe_board_next_change(ringpipe_end *end, ringpipe_message *change);

/* ---- Services ---- */

/**
 * Calls, and shows the reply, which is valid until the end's next call. The time-out covers waiting
 * for room and for a server. A call that times out or is interrupted is withdrawn: it does not
 * start afterwards, and a late reply is dropped. With RINGPIPE_CALL_FAILED the reply holds the
 * reason, in UTF-8, and ringpipe_failure_code gives the code.
 */
RINGPIPE_API int ringpipe_call(ringpipe_end *end, const void *request, size_t length,
                               int64_t timeout_ns, ringpipe_message *reply);

/**
 * Starts a pipelined call, waiting for room, and stores its number in *call. It is in flight until
 * ringpipe_next_reply gives its outcome, or it is cancelled.
 */
RINGPIPE_API int ringpipe_start_call(ringpipe_end *end, const void *request, size_t length,
                                     int64_t timeout_ns, uint64_t *call);

/**
 * Waits for the outcome of any pipelined call: RINGPIPE_OK, RINGPIPE_CALL_FAILED or
 * RINGPIPE_SERVER_LOST. With each, reply->call says which. The bytes are valid until the end's next
 * call.
 */
RINGPIPE_API int ringpipe_next_reply(ringpipe_end *end, int64_t timeout_ns,
                                     ringpipe_message *reply);

/** The highest code that a server can give a failure. The lowest is 1. */
enum { RINGPIPE_MAX_FAILURE_CODE = 999999999 };

/**
 * Returns the code of the last outcome that ringpipe_call or ringpipe_next_reply gave, or a
 * negative result. It is 0 unless the server failed that call with a code. The reply stays valid.
 */
RINGPIPE_API int ringpipe_failure_code(ringpipe_end *end);

/** Withdraws a pipelined call, or returns RINGPIPE_NOT_FOUND if it is no longer in flight. */
RINGPIPE_API int ringpipe_cancel_call(ringpipe_end *end, uint64_t call);

/**
 * Waits for a request, starts on it, and shows a copy that is valid until the server's next
 * ringpipe_next_request. Answer request->call once, now or after taking other requests.
 */
RINGPIPE_API int ringpipe_next_request(ringpipe_end *end, int64_t timeout_ns,
                                       ringpipe_message *request);

/**
 * Answers a call. It never waits. It returns RINGPIPE_CALLER_GONE, which a server may ignore, if
 * the caller has given up. After RINGPIPE_TOO_LARGE the call is open for another answer.
 */
RINGPIPE_API int ringpipe_reply(ringpipe_end *end, uint64_t call, const void *data, size_t length);

/** Answers a call with a failure. The code is 0 for none. The reason is UTF-8, and is cut to fit.
 */
RINGPIPE_API int ringpipe_fail_call(ringpipe_end *end, uint64_t call, int code, const char *reason);

#ifdef __cplusplus
}
#endif

#endif
