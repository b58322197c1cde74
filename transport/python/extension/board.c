// Both ends of a board. No call waits, and every value is copied.
#include "binding.h"

static PyObject *board_put(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  uint64_t key;
  uint64_t sequence;
  Py_buffer value;
  if (!PyArg_ParseTuple(args, "O&O&O&y*", to_end, &end, to_uint64, &key, to_uint64, &sequence,
                        &value)) {
    return NULL;
  }
  int result = end_enter(end)
                   ? ringpipe_board_put(end->handle, key, sequence, value.buf, (size_t)value.len)
                   : RAISED;
  PyBuffer_Release(&value);
  return end_result(end, result);
}

static PyObject *board_remove(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  uint64_t key;
  if (!PyArg_ParseTuple(args, "O&O&", to_end, &end, to_uint64, &key) || !end_enter(end)) {
    return NULL;
  }
  return found_or_raise(ringpipe_board_remove(end->handle, key));
}

static PyObject *board_advance_watermark(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  uint64_t sequence;
  if (!PyArg_ParseTuple(args, "O&O&", to_end, &end, to_uint64, &sequence) || !end_enter(end)) {
    return NULL;
  }
  return none_or_raise(ringpipe_board_advance_watermark(end->handle, sequence));
}

static PyObject *board_watermark(PyObject *module, PyObject *end) {
  (void)module;
  return read_number(end, ringpipe_board_watermark);
}

static PyObject *board_get(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  uint64_t key;
  if (!PyArg_ParseTuple(args, "O&O&", to_end, &end, to_uint64, &key) || !end_enter(end)) {
    return NULL;
  }
  ringpipe_message value;
  int result = ringpipe_board_get(end->handle, key, &value);
  if (result < 0) {
    return none_or_raise(result == RINGPIPE_NOT_FOUND ? RINGPIPE_OK : result);
  }
  return copy_of(&value);
}

// Fills the buffer with keys, and returns how many the board has, which may be more.
static PyObject *board_keys(PyObject *module, PyObject *args) {
  (void)module;
  struct end *end;
  Py_buffer keys;
  if (!PyArg_ParseTuple(args, "O&w*", to_end, &end, &keys)) {
    return NULL;
  }
  size_t room = (size_t)keys.len / sizeof(uint64_t);
  size_t count = 0;
  int result = end_enter(end) ? ringpipe_board_keys(end->handle, keys.buf, room, &count) : RAISED;
  PyBuffer_Release(&keys);
  return result < 0 ? end_result(end, result) : PyLong_FromSize_t(count);
}

static PyObject *board_next_change(PyObject *module, PyObject *object) {
  (void)module;
  struct end *end;
  if (!to_end(object, &end) || !end_enter(end)) {
    return NULL;
  }
  ringpipe_message change;
  int result = ringpipe_board_next_change(end->handle, &change);
  if (result < 0) {
    return none_or_raise(result == RINGPIPE_NOT_FOUND ? RINGPIPE_OK : result);
  }
  PyObject *value = change.flags & RINGPIPE_KEY_REMOVED ? Py_NewRef(Py_None) : copy_of(&change);
  return Py_BuildValue("KNK", (unsigned long long)change.key, value,
                       (unsigned long long)change.sequence);
}

PyMethodDef board_functions[] = {
    {"board_put", board_put, METH_VARARGS, NULL},
    {"board_remove", board_remove, METH_VARARGS, NULL},
    {"board_advance_watermark", board_advance_watermark, METH_VARARGS, NULL},
    {"board_watermark", board_watermark, METH_O, NULL},
    {"board_get", board_get, METH_VARARGS, NULL},
    {"board_keys", board_keys, METH_VARARGS, NULL},
    {"board_next_change", board_next_change, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};
