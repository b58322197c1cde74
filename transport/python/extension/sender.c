// Sending: copies, claims, stream marks, and what a publisher knows.
#include "binding.h"

static int attempt_send(struct end *end, void *context, int64_t timeout_ns) {
  const Py_buffer *message = context;
  return ringpipe_send(end->handle, message->buf, (size_t)message->len, timeout_ns);
}

static int send_object(struct end *end, PyObject *object, int64_t timeout_ns) {
  Py_buffer message;
  if (PyObject_GetBuffer(object, &message, PyBUF_SIMPLE) < 0) {
    return RAISED;
  }
  int result = end_try_then_wait(end, attempt_send, &message, timeout_ns);
  PyBuffer_Release(&message);
  return result;
}

static PyObject *sender_send(struct end *end, PyObject *const *args, Py_ssize_t count,
                             PyObject *keywords) {
  static const char *const names[] = {"message", "timeout", NULL};
  PyObject *values[2] = {NULL, NULL};
  int64_t timeout_ns;
  if (!parse_fast("send", names, 1, args, count, keywords, values) ||
      !to_timeout(values[1], &timeout_ns)) {
    return NULL;
  }
  int result = send_object(end, values[0], timeout_ns);
  return result < 0 ? end_result(end, result) : Py_NewRef(Py_None);
}

static PyObject *sender_try_send(struct end *end, PyObject *message) {
  int result = send_object(end, message, 0);
  if (result < 0 && result != RINGPIPE_TIMEOUT) {
    return end_result(end, result);
  }
  return PyBool_FromLong(result != RINGPIPE_TIMEOUT);
}

static PyObject *get_type(struct end *end, void *unused) {
  (void)unused;
  return PyLong_FromLong(end->message.type);
}

static int set_type(struct end *end, PyObject *value, void *unused) {
  (void)unused;
  if (value == NULL) {
    PyErr_SetString(PyExc_AttributeError, "type cannot be deleted");
    return -1;
  }
  Py_ssize_t type = PyNumber_AsSsize_t(value, NULL);
  if (type < 0 || type > UINT16_MAX) {
    if (!PyErr_Occurred()) {
      PyErr_Format(PyExc_ValueError, "type must be from 0 to 65535, not %R", value);
    }
    return -1;
  }
  int result = end_enter(end) ? ringpipe_set_type(end->handle, (uint16_t)type) : RAISED;
  if (result < 0) {
    end_result(end, result);
    return -1;
  }
  end->message.type = (uint16_t)type;
  return 0;
}

struct claim {
  size_t length;
  void *data;
};

static int attempt_claim(struct end *end, void *context, int64_t timeout_ns) {
  struct claim *claim = context;
  return ringpipe_claim(end->handle, claim->length, timeout_ns, &claim->data);
}

static PyObject *claim(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  struct claim claim;
  int64_t timeout_ns;
  if (!PyArg_ParseTuple(args, "O&O&O&", to_end, &end, to_size, &claim.length, to_timeout,
                        &timeout_ns)) {
    return NULL;
  }
  int result = end_try_then_wait(end, attempt_claim, &claim, timeout_ns);
  if (result < 0) {
    return end_result(end, result);
  }
  PyObject *view = view_in_place(end, claim.data, claim.length, true);
  if (view == NULL && end->handle != NULL) {
    (void)ringpipe_abort(end->handle);
  }
  return view;
}

static PyObject *commit(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  size_t length;
  if (!PyArg_ParseTuple(args, "O&O&", to_end, &end, to_size, &length) || !end_enter(end)) {
    return NULL;
  }
  return none_or_raise(ringpipe_commit(end->handle, length));
}

static PyObject *abort_claim(PyObject *module, PyObject *object) {
  (void)module;
  struct end *end;
  return to_end(object, &end) && end_enter(end) ? none_or_raise(ringpipe_abort(end->handle)) : NULL;
}

static int attempt_mark(struct end *end, void *whole, int64_t timeout_ns) {
  return (*(int *)whole ? ringpipe_end_stream : ringpipe_abort_stream)(end->handle, timeout_ns);
}

static PyObject *mark_stream(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  int whole;
  int64_t timeout_ns;
  if (!PyArg_ParseTuple(args, "O&pO&", to_end, &end, &whole, to_timeout, &timeout_ns)) {
    return NULL;
  }
  return end_result(end, end_try_then_wait(end, attempt_mark, &whole, timeout_ns));
}

static int attempt_await_subscribers(struct end *end, void *context, int64_t timeout_ns) {
  uint64_t count = *(uint64_t *)context;
  return ringpipe_await_subscribers(end->handle, count < UINT32_MAX ? (uint32_t)count : UINT32_MAX,
                                    timeout_ns);
}

static PyObject *await_subscribers(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  uint64_t count;
  int64_t timeout_ns;
  if (!PyArg_ParseTuple(args, "O&O&O&", to_end, &end, to_uint64, &count, to_timeout, &timeout_ns)) {
    return NULL;
  }
  return end_result(end, end_wait(end, attempt_await_subscribers, &count, timeout_ns));
}

static PyObject *last_sequence(PyObject *module, PyObject *end) {
  (void)module;
  return read_number(end, ringpipe_last_sequence);
}

PyMethodDef sender_functions[] = {
    {"claim", claim, METH_VARARGS, NULL},
    {"commit", commit, METH_VARARGS, NULL},
    {"abort", abort_claim, METH_O, NULL},
    {"mark_stream", mark_stream, METH_VARARGS, NULL},
    {"await_subscribers", await_subscribers, METH_VARARGS, NULL},
    {"last_sequence", last_sequence, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyMethodDef methods[] = {
    {"send", AS_METHOD(sender_send), METH_FASTCALL | METH_KEYWORDS,
     "send($self, message, timeout=None)\n--\n\n"
     "Send a copy of any contiguous buffer. Wait for room, or raise TimeoutError."},
    {"try_send", AS_METHOD(sender_try_send), METH_O,
     "try_send($self, message, /)\n--\n\nSend a copy, or return False if the channel is full."},
    {NULL, NULL, 0, NULL},
};

static PyGetSetDef properties[] = {
    {"type", (getter)get_type, (setter)set_type,
     "The type, from 0 to 65535, that all later messages carry.", NULL},
    {NULL, NULL, NULL, NULL, NULL},
};

static PyType_Slot slots[] = {{Py_tp_methods, methods}, {Py_tp_getset, properties}, {0, NULL}};

PyType_Spec sender_spec = {"ringpipe._native.Sender", sizeof(struct end), 0,
                           Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
