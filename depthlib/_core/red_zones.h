/* Under AddressSanitizer, a poisoned gap follows each piece of scratch memory. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define RED_ZONE 64
#define fence_in(start, size) \
    (ASAN_UNPOISON_MEMORY_REGION(start, size), ASAN_POISON_MEMORY_REGION((start) + (size), RED_ZONE))
#else
#define RED_ZONE 0
#define fence_in(start, size) ((void)0)
#endif
