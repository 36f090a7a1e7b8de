/* The live model of hw266: opens a stream, and gives one block's jobs with their expected output.
 *
 * Link with -lhw266_capi. No function unwinds or aborts on bad input, and each takes a null source. Use a source from
 * one thread at a time. The types are those of SystemVerilog DPI-C, so hw266_dpi_pkg.sv imports these very functions.
 */
#ifndef HW266_H
#define HW266_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hw266_source hw266_source;

/* The first four are the exit codes of the hw266 command. Once a source has an error, it gives no more jobs. */
enum hw266_status {
    HW266_OK = 0,
    HW266_FAILED = 1,      /* the stream is damaged, differs from its hashes, or never exercises the block */
    HW266_REFUSED = 2,     /* a bad argument; no such file; not H.266; unsupported */
    HW266_ENVIRONMENT = 3, /* a read failed */
    HW266_INTERNAL = 4     /* a fault in hw266 */
};

/* Both return a source even on failure: ask hw266_status. `frames` limits the pictures, unless it is 0. */
hw266_source* hw266_open(const char* stream, const char* block, int frames);
/* `recipe` is the name of a built-in one, or a file. */
hw266_source* hw266_generate(const char* recipe, unsigned long long seed, const char* block);
void hw266_close(hw266_source* source);

int hw266_status(hw266_source* source);
/* The cause of the error, or "". It lasts until the source is closed. */
const char* hw266_message(hw266_source* source);

/* The block's ready/valid channels, from 0. A name is the stem of its ports. An unknown name gives -1.
 * A block with a memory port also has "buffers", "image" and "needed", which hw266_channels does not count. */
int hw266_channels(hw266_source* source);
int hw266_channel(hw266_source* source, const char* name);
const char* hw266_channel_name(hw266_source* source, int channel);
int hw266_channel_bits(hw266_source* source, int channel);
int hw266_channel_is_output(hw266_source* source, int channel);

/* Moves to the next job and returns 1. It returns 0 at the end or on an error, so check hw266_status then. */
int hw266_next(hw266_source* source);
/* The beats that the current job has on a channel: stimulus on an input, expected values on an output. */
int hw266_beats(hw266_source* source, int channel);
/* Fills `count` words with a beat, the lowest first and then zeros. Returns 1, or 0 on an error. */
int hw266_beat(hw266_source* source, int channel, int index, uint32_t* words, int count);
/* Where the current job is: its picture in decoding order, and its block in the plane c_idx. Any pointer may be null. */
void hw266_origin(hw266_source* source, long long* picture, int* poc, int* c_idx, int* x, int* y, int* width,
                  int* height);

#ifdef __cplusplus
}
#endif
#endif
