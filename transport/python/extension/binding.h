// What the files of the extension share.
//
// The GIL guards every field of an end. A call first tries with the GIL held, and releases it only
// to wait. While it is released the end is marked as waiting, which keeps other threads out.
#ifndef RINGPIPE_PYTHON_BINDING_H
#define RINGPIPE_PYTHON_BINDING_H

// Python.h must precede every system header, so the other files include only this one.
#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <ringpipe.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <structmember.h>
#include <time.h>

// Who is inside the library without the GIL.
enum waiter {
  NO_WAITER,
  // A blocking call. A call from another thread is an error.
  CALLER,
  // The helper thread of asyncio. It takes nothing, so any call may send it away.
  WATCHER
};

struct end {
  PyObject base;
  // NULL before the end is opened and once it is closed.
  ringpipe_end *handle;
  PyObject *path;
  enum waiter waiter;
  bool closing;
  // True while a view shows the next message, which no other call may then consume.
  bool viewing;
  // The number of forks in this process's ancestry when the end was opened.
  unsigned forks;
  // Describes the last message. Its data pointer is not kept valid.
  ringpipe_message message;
};

// One call into the library, to be repeated until it no longer times out.
typedef int (*attempt_fn)(struct end *end, void *context, int64_t timeout_ns);

// Returned in place of a ringpipe_result when a Python exception is already set.
enum { RAISED = INT_MIN };

extern PyTypeObject *end_type;
extern PyTypeObject *region_type;
extern PyType_Spec end_spec, sender_spec, receiver_spec, region_spec;
extern PyMethodDef end_functions[], sender_functions[], receiver_functions[], board_functions[],
    service_functions[];

// module.c. Each converter suits the format "O&": it returns 1, or 0 with an exception set.
PyObject *new_error(int result, int failure_code, const char *message, size_t length);
PyObject *none_or_raise(int result);
// Returns True, or False for RINGPIPE_NOT_FOUND.
PyObject *found_or_raise(int result);
int to_end(PyObject *object, void *end);
int to_timeout(PyObject *seconds, void *timeout_ns);
int to_uint64(PyObject *number, void *value);
int to_size(PyObject *number, void *size);
bool parse_fast(const char *function, const char *const *names, Py_ssize_t required,
                PyObject *const *args, Py_ssize_t count, PyObject *keywords, PyObject **values);

// end.c
void count_fork(void);
// Returns true if the caller may use the handle for as long as it runs no Python code.
bool end_enter(struct end *end);
// Repeats an attempt without the GIL, and runs signal handlers in between.
int end_wait(struct end *end, attempt_fn attempt, void *context, int64_t timeout_ns);
// Returns None for RINGPIPE_OK from end_wait or end_try_then_wait, and raises for the rest.
PyObject *end_result(struct end *end, int result);
PyObject *read_number(PyObject *object, int (*read)(ringpipe_end *, uint64_t *));

static inline int end_try_then_wait(struct end *end, attempt_fn attempt, void *context,
                                    int64_t timeout_ns) {
  if (!end_enter(end)) {
    return RAISED;
  }
  int result = attempt(end, context, 0);
  if (result == RINGPIPE_INTERRUPTED || (result == RINGPIPE_TIMEOUT && timeout_ns != 0)) {
    return end_wait(end, attempt, context, timeout_ns);
  }
  return result;
}

static inline PyObject *copy_of(const ringpipe_message *message) {
  return PyBytes_FromStringAndSize(message->data, (Py_ssize_t)message->length);
}

// region.c. Returns a memoryview of the end's current message or claim.
PyObject *view_in_place(struct end *end, const void *data, size_t length, bool writable);

// Method tables hold every kind of function as a PyCFunction.
#define AS_METHOD(function) ((PyCFunction)(void (*)(void))(function))

#endif
