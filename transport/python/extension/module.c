// The module ringpipe._native: its set-up, its errors, and the conversion of arguments.
#include "binding.h"

PyTypeObject *end_type;
PyTypeObject *region_type;

static PyObject *error_for;

PyObject *new_error(int result, int failure_code, const char *message, size_t length) {
  PyObject *text = PyUnicode_DecodeUTF8(message, (Py_ssize_t)length, "replace");
  return PyObject_CallFunction(error_for, "sNi", ringpipe_result_name(result), text, failure_code);
}

PyObject *none_or_raise(int result) {
  if (result >= 0) {
    return Py_NewRef(Py_None);
  }
  const char *message = ringpipe_error_message();
  PyObject *error = new_error(result, 0, message, strlen(message));
  if (error != NULL) {
    PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    Py_DECREF(error);
  }
  return NULL;
}

PyObject *found_or_raise(int result) {
  if (result < 0 && result != RINGPIPE_NOT_FOUND) {
    return none_or_raise(result);
  }
  return PyBool_FromLong(result != RINGPIPE_NOT_FOUND);
}

int to_end(PyObject *object, void *end) {
  if (!PyObject_TypeCheck(object, end_type)) {
    PyErr_Format(PyExc_TypeError, "expected an end, not %R", object);
    return 0;
  }
  *(struct end **)end = (struct end *)object;
  return 1;
}

int to_timeout(PyObject *seconds, void *timeout_ns) {
  // Beyond about 30 years a deadline could overflow, and nobody can tell it from no deadline.
  const double longest_seconds = 1e9;
  int64_t *result = timeout_ns;
  *result = RINGPIPE_FOREVER;
  if (seconds == NULL || seconds == Py_None) {
    return 1;
  }
  double value = PyFloat_AsDouble(seconds);
  if (value == -1 && PyErr_Occurred()) {
    return 0;
  }
  if (isnan(value)) {
    PyErr_SetString(PyExc_ValueError, "timeout must be a number of seconds or None, not NaN");
    return 0;
  }
  if (value < longest_seconds) {
    *result = value > 0 ? (int64_t)(value * (double)RINGPIPE_SECOND) : 0;
  }
  return 1;
}

static int to_unsigned(PyObject *number, uint64_t most, uint64_t *value) {
  PyObject *index = PyNumber_Index(number);
  if (index == NULL) {
    return 0;
  }
  *value = PyLong_AsUnsignedLongLong(index);
  Py_DECREF(index);
  if (PyErr_Occurred() || *value > most) {
    PyErr_Clear();
    PyErr_Format(PyExc_ValueError, "%R is not between 0 and %llu", number,
                 (unsigned long long)most);
    return 0;
  }
  return 1;
}

int to_uint64(PyObject *number, void *value) { return to_unsigned(number, UINT64_MAX, value); }

int to_size(PyObject *number, void *size) {
  uint64_t value = 0;
  int converted = to_unsigned(number, PY_SSIZE_T_MAX, &value);
  *(size_t *)size = (size_t)value;
  return converted;
}

// The stable ABI has no parser for fast calls. names ends with NULL, and values starts as NULLs.
bool parse_fast(const char *function, const char *const *names, Py_ssize_t required,
                PyObject *const *args, Py_ssize_t count, PyObject *keywords, PyObject **values) {
  for (Py_ssize_t i = 0; i < count; i++) {
    if (names[i] == NULL) {
      PyErr_Format(PyExc_TypeError, "%s() takes at most %zd arguments", function, i);
      return false;
    }
    values[i] = args[i];
  }
  Py_ssize_t keyword_count = keywords == NULL ? 0 : PyTuple_Size(keywords);
  for (Py_ssize_t i = 0; i < keyword_count; i++) {
    PyObject *keyword = PyTuple_GetItem(keywords, i);
    Py_ssize_t place = count;
    while (names[place] != NULL && PyUnicode_CompareWithASCIIString(keyword, names[place]) != 0) {
      place++;
    }
    if (names[place] == NULL) {
      PyErr_Format(PyExc_TypeError, "%s() got an unexpected or repeated argument %R", function,
                   keyword);
      return false;
    }
    values[place] = args[count + i];
  }
  for (Py_ssize_t i = 0; i < required; i++) {
    if (values[i] == NULL) {
      PyErr_Format(PyExc_TypeError, "%s() needs the argument '%s'", function, names[i]);
      return false;
    }
  }
  return true;
}

// The module keeps the type alive.
static PyTypeObject *add_type(PyObject *module, PyType_Spec *spec, PyTypeObject *base) {
  PyObject *type = PyType_FromSpecWithBases(spec, (PyObject *)base);
  if (type == NULL) {
    return NULL;
  }
  int added = PyModule_AddType(module, (PyTypeObject *)type);
  Py_DECREF(type);
  return added < 0 ? NULL : (PyTypeObject *)type;
}

static bool add_constants(PyObject *module) {
#define CONSTANT(name) \
  { #name, RINGPIPE_##name }
  static const struct {
    const char *name;
    long value;
  } constants[] = {
      CONSTANT(PIPE),
      CONSTANT(RING),
      CONSTANT(BROADCAST),
      CONSTANT(BOARD),
      CONSTANT(SERVICE),
      CONSTANT(RING_PER_SLOT),
      CONSTANT(RING_IN_ORDER),
      CONSTANT(RING_SINGLE_PRODUCER),
      CONSTANT(BROADCAST_ANY),
      CONSTANT(BROADCAST_LOSSY_ONLY),
      CONSTANT(SPIN_THEN_SLEEP),
      CONSTANT(SPIN),
      CONSTANT(SLEEP),
      CONSTANT(START_OLDEST),
      CONSTANT(START_LATEST),
      CONSTANT(START_SEQUENCE),
      CONSTANT(START_TIME),
      CONSTANT(LOSSY),
      CONSTANT(PREALLOCATE),
      CONSTANT(FAIL_ON_PEER_LOSS),
      CONSTANT(NO_FOLLOW),
      CONSTANT(REDELIVERED),
      CONSTANT(MORE),
      CONSTANT(STREAM_OPEN),
      CONSTANT(STREAM_ENDED),
      CONSTANT(STREAM_BROKEN),
  };
#undef CONSTANT
  for (size_t i = 0; i < sizeof constants / sizeof constants[0]; i++) {
    if (PyModule_AddIntConstant(module, constants[i].name, constants[i].value) < 0) {
      return false;
    }
  }
  return PyModule_AddStringConstant(module, "VERSION", ringpipe_version()) == 0;
}

static bool set_up(PyObject *module) {
  PyObject *errors = PyImport_ImportModule("ringpipe._errors");
  if (errors == NULL) {
    return false;
  }
  error_for = PyObject_GetAttrString(errors, "error_for");
  Py_DECREF(errors);
  if (error_for == NULL) {
    return false;
  }
  if (pthread_atfork(NULL, NULL, count_fork) != 0) {
    PyErr_NoMemory();
    return false;
  }
  PyMethodDef *const tables[] = {end_functions, sender_functions, receiver_functions,
                                 board_functions, service_functions};
  for (size_t i = 0; i < sizeof tables / sizeof tables[0]; i++) {
    if (PyModule_AddFunctions(module, tables[i]) < 0) {
      return false;
    }
  }
  end_type = add_type(module, &end_spec, NULL);
  region_type = end_type == NULL ? NULL : add_type(module, &region_spec, NULL);
  return region_type != NULL && add_type(module, &sender_spec, end_type) != NULL &&
         add_type(module, &receiver_spec, end_type) != NULL && add_constants(module);
}

PyMODINIT_FUNC PyInit__native(void) {
  static struct PyModuleDef definition = {
      PyModuleDef_HEAD_INIT,
      .m_name = "ringpipe._native",
      .m_doc = "The C library, as the rest of the package uses it.",
      .m_size = -1,
  };
  PyObject *module = PyModule_Create(&definition);
  if (module != NULL && !set_up(module)) {
    Py_CLEAR(module);
  }
  return module;
}
