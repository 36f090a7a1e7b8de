// Notes each file that the design opens; ../src/data_files.rs is the other end.
//
// $readmemh, $fopen and their kin all end in fopen, so this program's own fopen sees every name, however it was computed.
#include <dlfcn.h>
#include <sys/stat.h>

#include <cerrno>
#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <set>
#include <string>
#include <tuple>

#include "dut.h"

#ifdef __APPLE__
#define st_ctim st_ctimespec
#endif

namespace hw266 {
namespace {
constexpr size_t kMostOpenings = 4096;

// The name, whether it is only written, and the error. Then the inode, size and time of change of what was opened.
using Opening = std::tuple<std::string, bool, int, uint64_t, uint64_t, int64_t, int64_t>;
std::set<Opening> openings;
bool too_many;

void note(const char* name, const char* mode, FILE* file, int error) {
    const bool only_written = mode[0] == 'w' || (mode[0] == 'a' && !strchr(mode, '+'));
    struct stat status = {};
    if (file && !only_written) fstat(fileno(file), &status);
    too_many |= openings.size() == kMostOpenings;
    if (too_many) return;
    openings.emplace(name, only_written, file ? 0 : error, status.st_ino, status.st_size, status.st_ctim.tv_sec,
                     status.st_ctim.tv_nsec);
}
}  // namespace

void print_openings(FILE* out) {
    fprintf(out, ",\"too_many_openings\":%s,\"openings\":[", too_many ? "true" : "false");
    const char* separator = "";
    for (const auto& [name, only_written, error, inode, size, seconds, nanoseconds] : openings) {
        fprintf(out, "%s{\"name\":[", separator);
        for (size_t i = 0; i < name.size(); i++) fprintf(out, "%s%d", i ? "," : "", name[i] & 0xff);
        fprintf(out, "],\"only_written\":%s,\"errno\":%d", only_written ? "true" : "false", error);
        fprintf(out, ",\"stamp\":[%" PRIu64 ",%" PRIu64 ",%" PRId64 ",%" PRId64 "]}", inode, size, seconds, nanoseconds);
        separator = ",";
    }
    fputc(']', out);
}
}  // namespace hw266

extern "C" FILE* fopen(const char* name, const char* mode) {
    static const auto open_file = reinterpret_cast<FILE* (*)(const char*, const char*)>(dlsym(RTLD_NEXT, "fopen"));
    FILE* const file = open_file(name, mode);
    const int error = errno;
    if (hw266::design_is_running) hw266::note(name, mode, file, error);
    errno = error;
    return file;
}
