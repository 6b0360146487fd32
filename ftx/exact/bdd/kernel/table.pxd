# What the other kernel modules use of table.py at C speed.

cdef extern from *:
    """
    static inline void ftx_prefetch(void* address) {
    #ifdef __GNUC__
        __builtin_prefetch(address);
    #endif
    }

    /* A typed memoryview would do, but its support code is larger than any module of the kernel. */
    static inline void* ftx_start(PyObject* buffer, const char* codes, Py_ssize_t size) {
        Py_buffer view;
        void* start = NULL;
        if (PyObject_GetBuffer(buffer, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | PyBUF_WRITABLE))
            return NULL;
        if (view.itemsize == size && strchr(codes, view.format[strspn(view.format, "@=")]))
            start = view.buf ? view.buf : (void*) buffer;  /* an empty buffer may have no start */
        else
            PyErr_Format(PyExc_ValueError, "a buffer holds %s, not %s", view.format, codes);
        PyBuffer_Release(&view);
        return start;
    }
    #define ftx_ints(buffer) ((int*) ftx_start(buffer, "il", sizeof(int)))
    #define ftx_reals(buffer) ((double*) ftx_start(buffer, "d", sizeof(double)))
    """
    void ftx_prefetch(void* address) noexcept nogil
    int* ftx_ints(object buffer) except NULL
    double* ftx_reals(object buffer) except NULL

cdef int* ints(object buffer) except NULL
cdef double* reals(object buffer) except NULL


cdef class NodeTable:
    cdef int* nodes
    cdef int* buckets
    cdef int* cache
    cdef readonly int size
    cdef readonly int capacity
    cdef readonly int slots
    cdef readonly long long steps
    cdef public long long budget
    cdef long long checkpoint
    cdef long long steps_at_resize
    cdef readonly object limits
    cdef object node_buffer
    cdef object bucket_buffer
    cdef object cache_buffer

    cdef int unique(self, int variable, int low, int high) except -1 nogil
    cdef int slot(self, int a, int b, int c) noexcept nogil
    cdef void expect(self, int a, int b) noexcept nogil
    cdef int recall(self, int a, int b, int c) except -2 nogil
    cdef int remember(self, int a, int b, int c, int result) noexcept nogil
    cdef int pause(self) except -1 nogil
    cdef int make_room(self) except -1 nogil
    cdef void rehash(self) noexcept nogil
