// Both ends of a service. Every call is a pipelined one, because the library withdraws a blocking
// call when its wait ends, and a wait here ends whenever signals are due to be checked.
#include "binding.h"

struct call {
  Py_buffer request;
  uint64_t number;
};

static int attempt_start(struct end *end, void *context, int64_t timeout_ns) {
  struct call *call = context;
  return ringpipe_start_call(end->handle, call->request.buf, (size_t)call->request.len, timeout_ns,
                             &call->number);
}

static PyObject *start_call(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  struct call call = {0};
  int64_t timeout_ns;
  if (!PyArg_ParseTuple(args, "O&y*O&", to_end, &end, &call.request, to_timeout, &timeout_ns)) {
    return NULL;
  }
  int result = end_try_then_wait(end, attempt_start, &call, timeout_ns);
  PyBuffer_Release(&call.request);
  return result < 0 ? end_result(end, result) : PyLong_FromUnsignedLongLong(call.number);
}

static int attempt_next_reply(struct end *end, void *reply, int64_t timeout_ns) {
  return ringpipe_next_reply(end->handle, timeout_ns, reply);
}

static PyObject *outcome_of(struct end *end, int result, const ringpipe_message *reply) {
  if (result == RINGPIPE_OK) {
    return copy_of(reply);
  }
  if (result == RINGPIPE_CALL_FAILED) {
    return new_error(result, ringpipe_failure_code(end->handle), reply->data, reply->length);
  }
  const char *message = ringpipe_error_message();
  return new_error(result, 0, message, strlen(message));
}

// Returns a call's number with its reply, or with the exception that its caller is to raise.
static PyObject *next_reply(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  int64_t timeout_ns;
  if (!PyArg_ParseTuple(args, "O&O&", to_end, &end, to_timeout, &timeout_ns)) {
    return NULL;
  }
  ringpipe_message reply;
  int result = end_try_then_wait(end, attempt_next_reply, &reply, timeout_ns);
  if (result != RINGPIPE_OK && result != RINGPIPE_CALL_FAILED && result != RINGPIPE_SERVER_LOST) {
    return end_result(end, result);
  }
  return Py_BuildValue("KN", (unsigned long long)reply.call, outcome_of(end, result, &reply));
}

static PyObject *cancel_call(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  uint64_t call;
  if (!PyArg_ParseTuple(args, "O&O&", to_end, &end, to_uint64, &call) || !end_enter(end)) {
    return NULL;
  }
  return found_or_raise(ringpipe_cancel_call(end->handle, call));
}

static int attempt_next_request(struct end *end, void *request, int64_t timeout_ns) {
  return ringpipe_next_request(end->handle, timeout_ns, request);
}

static PyObject *next_request(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  int64_t timeout_ns;
  if (!PyArg_ParseTuple(args, "O&O&", to_end, &end, to_timeout, &timeout_ns)) {
    return NULL;
  }
  ringpipe_message request;
  int result = end_try_then_wait(end, attempt_next_request, &request, timeout_ns);
  if (result < 0) {
    return end_result(end, result);
  }
  return Py_BuildValue("KN", (unsigned long long)request.call, copy_of(&request));
}

static PyObject *was_delivered(struct end *end, int result) {
  if (result < 0 && result != RINGPIPE_CALLER_GONE) {
    return end_result(end, result);
  }
  return PyBool_FromLong(result != RINGPIPE_CALLER_GONE);
}

static PyObject *reply(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  uint64_t call;
  Py_buffer data;
  if (!PyArg_ParseTuple(args, "O&O&y*", to_end, &end, to_uint64, &call, &data)) {
    return NULL;
  }
  int result =
      end_enter(end) ? ringpipe_reply(end->handle, call, data.buf, (size_t)data.len) : RAISED;
  PyBuffer_Release(&data);
  return was_delivered(end, result);
}

static PyObject *fail_call(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  uint64_t call;
  int code;
  const char *reason;
  if (!PyArg_ParseTuple(args, "O&O&iy", to_end, &end, to_uint64, &call, &code, &reason) ||
      !end_enter(end)) {
    return NULL;
  }
  return was_delivered(end, ringpipe_fail_call(end->handle, call, code, reason));
}

PyMethodDef service_functions[] = {
    {"start_call", start_call, METH_VARARGS, NULL},
    {"next_reply", next_reply, METH_VARARGS, NULL},
    {"cancel_call", cancel_call, METH_VARARGS, NULL},
    {"next_request", next_request, METH_VARARGS, NULL},
    {"reply", reply, METH_VARARGS, NULL},
    {"fail_call", fail_call, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
