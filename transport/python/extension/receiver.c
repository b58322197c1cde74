// Receiving: copies, views and runs, and the description of the last message.
#include "binding.h"

static bool has_no_view(struct end *end) {
  if (end->viewing) {
    PyErr_Format(PyExc_RuntimeError, "%U: leave the open view before receiving again", end->path);
  }
  return !end->viewing;
}

static int attempt_peek(struct end *end, void *message, int64_t timeout_ns) {
  return ringpipe_peek(end->handle, timeout_ns, message);
}

static inline int peek(struct end *end, int64_t timeout_ns) {
  ringpipe_message message;
  int result =
      has_no_view(end) ? end_try_then_wait(end, attempt_peek, &message, timeout_ns) : RAISED;
  if (result == RINGPIPE_OK) {
    end->message = message;
  }
  return result;
}

// Returns NULL with no exception set at the end of a stream, as an iterator does.
static inline PyObject *take_copy(struct end *end, int64_t timeout_ns) {
  int result = peek(end, timeout_ns);
  if (result < 0) {
    return result == RINGPIPE_END_OF_STREAM ? NULL : end_result(end, result);
  }
  // The copy comes first, so that running out of memory loses no message.
  PyObject *copy = copy_of(&end->message);
  if (copy == NULL) {
    return NULL;
  }
  result = ringpipe_consume(end->handle);
  if (result < 0) {
    Py_DECREF(copy);
    return end_result(end, result);
  }
  return copy;
}

static PyObject *receiver_receive(struct end *end, PyObject *const *args, Py_ssize_t count,
                                  PyObject *keywords) {
  static const char *const names[] = {"timeout", NULL};
  PyObject *timeout = NULL;
  int64_t timeout_ns;
  if (!parse_fast("receive", names, 0, args, count, keywords, &timeout) ||
      !to_timeout(timeout, &timeout_ns)) {
    return NULL;
  }
  PyObject *copy = take_copy(end, timeout_ns);
  return copy != NULL || PyErr_Occurred() ? copy : Py_NewRef(Py_None);
}

static PyObject *receiver_next(struct end *end) { return take_copy(end, RINGPIPE_FOREVER); }

static PyObject *view_of_copy(const ringpipe_message *message) {
  PyObject *copy = copy_of(message);
  PyObject *view = copy == NULL ? NULL : PyMemoryView_FromObject(copy);
  Py_XDECREF(copy);
  return view;
}

static PyObject *open_view(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  int copies;
  int64_t timeout_ns;
  if (!PyArg_ParseTuple(args, "O&pO&", to_end, &end, &copies, to_timeout, &timeout_ns)) {
    return NULL;
  }
  int result = peek(end, timeout_ns);
  if (result < 0) {
    return result == RINGPIPE_END_OF_STREAM ? Py_NewRef(Py_None) : end_result(end, result);
  }
  PyObject *view = copies ? view_of_copy(&end->message)
                          : view_in_place(end, end->message.data, end->message.length, false);
  end->viewing = view != NULL;
  return view;
}

static PyObject *close_view(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  int consumes;
  if (!PyArg_ParseTuple(args, "O&p", to_end, &end, &consumes)) {
    return NULL;
  }
  end->viewing = false;
  if (!consumes) {
    return Py_NewRef(Py_None);
  }
  return end_enter(end) ? none_or_raise(ringpipe_consume(end->handle)) : NULL;
}

static int attempt_run(struct end *end, void *run, int64_t timeout_ns) {
  return ringpipe_receive_run(end->handle, run, timeout_ns);
}

enum { DATA, OFFSETS, SEQUENCES, TIMES, TYPES, FLAGS, ARRAYS };

static PyObject *fill_run(struct end *end, const Py_buffer *arrays, int64_t timeout_ns) {
  Py_ssize_t count = arrays[TYPES].len / (Py_ssize_t)sizeof(uint16_t);
  Py_ssize_t word = sizeof(uint64_t);
  if (arrays[OFFSETS].len != (count + 1) * word || arrays[SEQUENCES].len != count * word ||
      arrays[TIMES].len != count * word || arrays[FLAGS].len != arrays[TYPES].len) {
    PyErr_SetString(PyExc_ValueError, "the arrays of a run differ in length");
    return NULL;
  }
  ringpipe_run run = {.size = sizeof run,
                      .max_count = (size_t)count,
                      .data = arrays[DATA].buf,
                      .data_size = (size_t)arrays[DATA].len,
                      .offsets = arrays[OFFSETS].buf,
                      .sequences = arrays[SEQUENCES].buf,
                      .times_ns = arrays[TIMES].buf,
                      .types = arrays[TYPES].buf,
                      .flags = arrays[FLAGS].buf};
  // A run is long enough that other threads should go on meanwhile.
  int result = has_no_view(end) ? end_wait(end, attempt_run, &run, timeout_ns) : RAISED;
  if (result < 0) {
    return result == RINGPIPE_END_OF_STREAM ? Py_NewRef(Py_None) : end_result(end, result);
  }
  return Py_BuildValue("nK", (Py_ssize_t)run.count, (unsigned long long)run.lost);
}

static PyObject *receive_run(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  int64_t timeout_ns;
  Py_buffer arrays[ARRAYS];
  if (!PyArg_ParseTuple(args, "O&w*w*w*w*w*w*O&", to_end, &end, &arrays[DATA], &arrays[OFFSETS],
                        &arrays[SEQUENCES], &arrays[TIMES], &arrays[TYPES], &arrays[FLAGS],
                        to_timeout, &timeout_ns)) {
    return NULL;
  }
  PyObject *outcome = fill_run(end, arrays, timeout_ns);
  for (int i = 0; i < ARRAYS; i++) {
    PyBuffer_Release(&arrays[i]);
  }
  return outcome;
}

static PyObject *stream_state(PyObject *module, PyObject *object) {
  (void)module;
  struct end *end;
  if (!to_end(object, &end) || !end_enter(end)) {
    return NULL;
  }
  int state = ringpipe_stream_state(end->handle);
  return state < 0 ? none_or_raise(state) : PyLong_FromLong(state);
}

static PyObject *broken_streams(PyObject *module, PyObject *end) {
  (void)module;
  return read_number(end, ringpipe_broken_streams);
}

static PyObject *get_redelivered(struct end *end, void *unused) {
  (void)unused;
  return PyBool_FromLong(end->message.flags & RINGPIPE_REDELIVERED);
}

static PyObject *get_more(struct end *end, void *unused) {
  (void)unused;
  return PyBool_FromLong(end->message.flags & RINGPIPE_MORE);
}

PyMethodDef receiver_functions[] = {
    {"open_view", open_view, METH_VARARGS, NULL},
    {"close_view", close_view, METH_VARARGS, NULL},
    {"receive_run", receive_run, METH_VARARGS, NULL},
    {"stream_state", stream_state, METH_O, NULL},
    {"broken_streams", broken_streams, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyMethodDef methods[] = {
    {"receive", AS_METHOD(receiver_receive), METH_FASTCALL | METH_KEYWORDS,
     "receive($self, timeout=None)\n--\n\n"
     "Consume the next message and return a copy, or None at the end of a stream.\n\n"
     "Raise TimeoutError if none comes within timeout seconds."},
    {NULL, NULL, 0, NULL},
};

static PyMemberDef members[] = {
    {"type", T_USHORT, offsetof(struct end, message.type), READONLY,
     "The type that its sender gave the last message."},
    {"sequence", T_ULONGLONG, offsetof(struct end, message.sequence), READONLY,
     "The last message's number in a broadcast or journal."},
    {"lost_before", T_ULONGLONG, offsetof(struct end, message.lost_before), READONLY,
     "How many messages a lossy subscriber or a journal's reader lost right before the last."},
    {"time_ns", T_LONGLONG, offsetof(struct end, message.time_ns), READONLY,
     "When the last message was appended to its journal, in nanoseconds since 1970."},
    {"attempts", T_UINT, offsetof(struct end, message.attempts), READONLY,
     "In a ring: 1, and 1 more for each consumer that failed with the last message in hand."},
    {NULL, 0, 0, 0, NULL},
};

static PyGetSetDef properties[] = {
    {"redelivered", (getter)get_redelivered, NULL,
     "Whether the last message was in flight before, at an end that died or closed.", NULL},
    {"more", (getter)get_more, NULL, "Whether more parts of a pipe's batch follow.", NULL},
    {NULL, NULL, NULL, NULL, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_methods, methods},        {Py_tp_members, members},        {Py_tp_getset, properties},
    {Py_tp_iter, PyObject_SelfIter}, {Py_tp_iternext, receiver_next}, {0, NULL},
};

PyType_Spec receiver_spec = {"ringpipe._native.Receiver", sizeof(struct end), 0,
                             Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
