// The life of an end: opening, waiting without the GIL, and closing.
#include "binding.h"

// A wait takes the GIL this often, to run the handlers of signals such as Ctrl-C.
#define SIGNAL_CHECK_NS (50 * RINGPIPE_MILLISECOND)

static unsigned forks;

void count_fork(void) { forks++; }

static int64_t now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * RINGPIPE_SECOND + now.tv_nsec;
}

// Asks the waiting thread to leave the library, and lets it have the GIL to say that it has.
static void interrupt_waiter(struct end *end) {
  const struct timespec pause = {.tv_nsec = 20000};
  ringpipe_interrupt(end->handle);
  PyThreadState *thread = PyEval_SaveThread();
  nanosleep(&pause, NULL);
  PyEval_RestoreThread(thread);
}

static void raise_about(struct end *end, const char *error, const char *what) {
  PyObject *errors = PyImport_ImportModule("ringpipe._errors");
  PyObject *type = errors == NULL ? NULL : PyObject_GetAttrString(errors, error);
  if (type != NULL) {
    PyErr_Format(type, "%V: %s", end->path, "no file", what);
  }
  Py_XDECREF(type);
  Py_XDECREF(errors);
}

static bool enter_slowly(struct end *end) {
  for (;;) {
    if (end->handle == NULL || end->closing) {
      raise_about(end, "EndClosedError", "this end is closed");
      return false;
    }
    if (end->forks != forks) {
      raise_about(end, "ForkedError", "this end belongs to the parent process; open another");
      return false;
    }
    if (end->waiter == CALLER) {
      PyErr_Format(PyExc_RuntimeError,
                   "%U: another thread is waiting on this end; give each thread its own",
                   end->path);
      return false;
    }
    if (end->waiter == NO_WAITER) {
      return true;
    }
    interrupt_waiter(end);
  }
}

bool end_enter(struct end *end) {
  return (end->handle != NULL && !end->closing && end->forks == forks &&
          end->waiter == NO_WAITER) ||
         enter_slowly(end);
}

static int attempt_without_gil(struct end *end, enum waiter waiter, attempt_fn attempt,
                               void *context, int64_t timeout_ns) {
  end->waiter = waiter;
  PyThreadState *thread = PyEval_SaveThread();
  int result = attempt(end, context, timeout_ns);
  PyEval_RestoreThread(thread);
  end->waiter = NO_WAITER;
  return result;
}

int end_wait(struct end *end, attempt_fn attempt, void *context, int64_t timeout_ns) {
  int64_t left = timeout_ns < 0 ? INT64_MAX : timeout_ns;
  int64_t deadline = timeout_ns < 0 ? INT64_MAX : now_ns() + timeout_ns;
  while (end_enter(end)) {
    int64_t slice = left < SIGNAL_CHECK_NS ? left : SIGNAL_CHECK_NS;
    int result = attempt_without_gil(end, CALLER, attempt, context, slice);
    // An interrupt comes from a close, which end_enter reports, or was meant for a watcher.
    if (result != RINGPIPE_INTERRUPTED && (result != RINGPIPE_TIMEOUT || slice == left)) {
      return result;
    }
    if (PyErr_CheckSignals() < 0) {
      break;
    }
    left = deadline - now_ns();
    left = left < 0 ? 0 : left;
  }
  return RAISED;
}

PyObject *end_result(struct end *end, int result) {
  if (result == RINGPIPE_TIMEOUT) {
    return PyErr_Format(PyExc_TimeoutError, "%U: the time ran out", end->path);
  }
  return result == RAISED ? NULL : none_or_raise(result);
}

PyObject *read_number(PyObject *object, int (*read)(ringpipe_end *, uint64_t *)) {
  struct end *end;
  if (!to_end(object, &end) || !end_enter(end)) {
    return NULL;
  }
  uint64_t number;
  int result = read(end->handle, &number);
  return result < 0 ? none_or_raise(result) : PyLong_FromUnsignedLongLong(number);
}

static int await_message(struct end *end, void *context, int64_t timeout_ns) {
  (void)context;
  return ringpipe_await(end->handle, timeout_ns);
}

static int await_room(struct end *end, void *length, int64_t timeout_ns) {
  return ringpipe_await_room(end->handle, *(size_t *)length, timeout_ns);
}

// Returns when a call is worth trying again, and also when the end is wanted for another call.
static PyObject *watch(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  PyObject *room;
  size_t length = 0;
  int64_t timeout_ns;
  if (!PyArg_ParseTuple(args, "O&OO&", to_end, &end, &room, to_timeout, &timeout_ns) ||
      (room != Py_None && !to_size(room, &length)) || !end_enter(end)) {
    return NULL;
  }
  attempt_fn attempt = room == Py_None ? await_message : await_room;
  int result = attempt_without_gil(end, WATCHER, attempt, &length, timeout_ns);
  bool try_again = result == RINGPIPE_TIMEOUT || result == RINGPIPE_INTERRUPTED ||
                   result == RINGPIPE_END_OF_STREAM;
  return none_or_raise(try_again ? RINGPIPE_OK : result);
}

// The Python layer has checked the ranges. The strings belong to the tuple.
static int to_options(PyObject *tuple, void *result) {
  ringpipe_options *options = result;
  unsigned long long capacity;
  long long start_at;
  *options = (ringpipe_options)RINGPIPE_OPTIONS_INIT;
  if (!PyArg_ParseTuple(tuple, "IKIIIIIIIILzz", &options->flags, &capacity,
                        &options->max_message_size, &options->seats, &options->mode,
                        &options->max_keys, &options->max_calls_in_flight, &options->retries,
                        &options->waiting, &options->start, &start_at, &options->group,
                        &options->label)) {
    return 0;
  }
  options->capacity = capacity;
  options->start_at = start_at;
  return 1;
}

typedef int (*open_fn)(const char *name, const ringpipe_options *options, ringpipe_end **end);

static open_fn opener_for(const char *role) {
  static const struct {
    const char *role;
    open_fn open;
  } openers[] = {
      {"pipe_writer", ringpipe_open_pipe_writer},
      {"pipe_reader", ringpipe_open_pipe_reader},
      {"publisher", ringpipe_open_publisher},
      {"subscriber", ringpipe_open_subscriber},
      {"producer", ringpipe_open_producer},
      {"consumer", ringpipe_open_consumer},
      {"board_writer", ringpipe_open_board_writer},
      {"board_reader", ringpipe_open_board_reader},
      {"client", ringpipe_open_client},
      {"server", ringpipe_open_server},
      {"journal_reader", ringpipe_open_journal_reader},
  };
  for (size_t i = 0; i < sizeof openers / sizeof openers[0]; i++) {
    if (strcmp(role, openers[i].role) == 0) {
      return openers[i].open;
    }
  }
  return NULL;
}

static int end_init(struct end *end, PyObject *args, PyObject *keywords) {
  (void)keywords;
  const char *role;
  const char *name;
  ringpipe_options options;
  if (!PyArg_ParseTuple(args, "syO&", &role, &name, to_options, &options)) {
    return -1;
  }
  open_fn open = opener_for(role);
  if (open == NULL || end->path != NULL) {
    PyErr_SetString(PyExc_TypeError, "open an end from its description, as in Pipe(name).reader()");
    return -1;
  }
  ringpipe_end *handle;
  PyThreadState *thread = PyEval_SaveThread();
  int result = open(name, &options, &handle);
  PyEval_RestoreThread(thread);
  if (result < 0) {
    (void)none_or_raise(result);
    return -1;
  }
  end->path = PyUnicode_DecodeFSDefault(ringpipe_path(handle));
  if (end->path == NULL) {
    ringpipe_close(handle);
    return -1;
  }
  end->handle = handle;
  end->forks = forks;
  return 0;
}

static PyObject *end_close(struct end *end, PyObject *unused) {
  (void)unused;
  end->closing = true;
  // A waiting thread does not exist in a forked child, and never comes back once Python is exiting.
  while (end->waiter != NO_WAITER && end->forks == forks) {
    if (!Py_IsInitialized()) {
      return Py_NewRef(Py_None);
    }
    interrupt_waiter(end);
  }
  ringpipe_close(end->handle);
  end->handle = NULL;
  return Py_NewRef(Py_None);
}

static void end_dealloc(struct end *end) {
  PyTypeObject *type = Py_TYPE((PyObject *)end);
  ringpipe_close(end->handle);
  Py_XDECREF(end->path);
  ((freefunc)PyType_GetSlot(type, Py_tp_free))(end);
  Py_DECREF(type);
}

static PyObject *get_closed(struct end *end, void *unused) {
  (void)unused;
  return PyBool_FromLong(end->handle == NULL || end->closing);
}

static PyObject *get_path(struct end *end, void *unused) {
  (void)unused;
  return end->path == NULL ? PyUnicode_FromString("") : Py_NewRef(end->path);
}

// Fixed settings may be read while another thread waits.
static bool has_settings(struct end *end) { return end->handle != NULL || end_enter(end); }

static PyObject *get_max_message_size(struct end *end, void *unused) {
  (void)unused;
  return has_settings(end) ? PyLong_FromSize_t(ringpipe_max_message_size(end->handle)) : NULL;
}

static PyObject *get_capacity(struct end *end, void *unused) {
  (void)unused;
  return has_settings(end) ? PyLong_FromUnsignedLongLong(ringpipe_capacity(end->handle)) : NULL;
}

static PyObject *create(PyObject *module, PyObject *args) {
  (void)module;
  int kind;
  const char *name;
  ringpipe_options options;
  if (!PyArg_ParseTuple(args, "iyO&", &kind, &name, to_options, &options)) {
    return NULL;
  }
  PyThreadState *thread = PyEval_SaveThread();
  int result = ringpipe_create((ringpipe_kind)kind, name, &options);
  PyEval_RestoreThread(thread);
  return none_or_raise(result);
}

static PyObject *remove_file(PyObject *module, PyObject *args) {
  (void)module;
  const char *name;
  if (!PyArg_ParseTuple(args, "y", &name)) {
    return NULL;
  }
  PyThreadState *thread = PyEval_SaveThread();
  int result = ringpipe_remove(name);
  PyEval_RestoreThread(thread);
  return found_or_raise(result);
}

PyMethodDef end_functions[] = {
    {"watch", watch, METH_VARARGS, NULL},
    {"create", create, METH_VARARGS, NULL},
    {"remove", remove_file, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyMethodDef methods[] = {
    {"close", AS_METHOD(end_close), METH_NOARGS,
     "close($self)\n--\n\nClose the end. A call that waits in another thread raises "
     "EndClosedError."},
    {NULL, NULL, 0, NULL},
};

static PyGetSetDef properties[] = {
    {"closed", (getter)get_closed, NULL, "Whether the end is closed.", NULL},
    {"path", (getter)get_path, NULL, "The end's file, or a journal's folder.", NULL},
    {"max_message_size", (getter)get_max_message_size, NULL, "The longest message, in bytes.",
     NULL},
    {"capacity", (getter)get_capacity, NULL, "The capacity of the file, in bytes.", NULL},
    {NULL, NULL, NULL, NULL, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_init, end_init},
    {Py_tp_dealloc, end_dealloc},
    {Py_tp_methods, methods},
    {Py_tp_getset, properties},
    {0, NULL},
};

PyType_Spec end_spec = {"ringpipe._native.End", sizeof(struct end), 0,
                        Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
