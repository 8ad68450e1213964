// Hints that make large tables quicker. Where a system lacks one, it does nothing.
#pragma once
#include <cstddef>
#include <cstdint>

#if defined(__linux__)
#include <sys/mman.h>
#endif

// Small pages cost a fault each, which takes longer than to fill them.
inline void prefer_large_pages(void* data, size_t size) {
#if defined(MADV_HUGEPAGE)
    if (size >= size_t{4} << 20) {
        const uintptr_t offset = reinterpret_cast<uintptr_t>(data) % 4096;
        madvise(static_cast<char*>(data) - offset, size + offset, MADV_HUGEPAGE);
    }
#endif
}

inline void fetch_ahead(const void* address) {
#if defined(__GNUC__)
    __builtin_prefetch(address);
#endif
}
