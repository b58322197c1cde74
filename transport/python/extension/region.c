// The object behind a zero-copy memoryview. Every view and array made from it refers to it, so its
// pin keeps the addresses mapped until the last of them has gone, even after the end has closed.
#include "binding.h"

struct region {
  PyObject base;
  ringpipe_pin *pin;
  void *data;
  Py_ssize_t length;
  bool writable;
};

PyObject *view_in_place(struct end *end, const void *data, size_t length, bool writable) {
  struct region *region = (struct region *)PyType_GenericAlloc(region_type, 0);
  if (region == NULL) {
    return NULL;
  }
  region->data = (void *)data;
  region->length = (Py_ssize_t)length;
  region->writable = writable;
  // An empty message may lie at the very end of a mapping, and has no byte to keep.
  int result = length == 0 ? RINGPIPE_OK : ringpipe_pin_memory(end->handle, data, &region->pin);
  PyObject *view = result < 0 ? none_or_raise(result) : PyMemoryView_FromObject(&region->base);
  Py_DECREF(&region->base);
  return view;
}

static int region_get_buffer(struct region *region, Py_buffer *view, int flags) {
  return PyBuffer_FillInfo(view, &region->base, region->data, region->length, !region->writable,
                           flags);
}

static void region_dealloc(struct region *region) {
  PyTypeObject *type = Py_TYPE(&region->base);
  ringpipe_unpin(region->pin);
  PyObject_Free(region);
  Py_DECREF(type);
}

static PyType_Slot slots[] = {
    {Py_bf_getbuffer, region_get_buffer},
    {Py_tp_dealloc, region_dealloc},
    {0, NULL},
};

PyType_Spec region_spec = {"ringpipe._native.Region", sizeof(struct region), 0,
                           Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
