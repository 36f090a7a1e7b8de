// The live model of hw266, over DPI-C. Load libhw266_capi; hw266.h describes each function.
package hw266_dpi_pkg;

  // Wide enough for a beat of any block. Cast it to the struct of the block's package.
  localparam int BeatWords = 32;
  typedef bit [32*BeatWords-1:0] beat_t;

  import "DPI-C" function chandle hw266_open(string stream, string block, int frames);
  import "DPI-C" function chandle hw266_generate(string recipe, longint unsigned seed, string block);
  import "DPI-C" function void hw266_close(chandle source);

  import "DPI-C" function int hw266_status(chandle source);
  import "DPI-C" function string hw266_message(chandle source);

  import "DPI-C" function int hw266_channels(chandle source);
  import "DPI-C" function int hw266_channel(chandle source, string name);
  import "DPI-C" function string hw266_channel_name(chandle source, int channel);
  import "DPI-C" function int hw266_channel_bits(chandle source, int channel);
  import "DPI-C" function int hw266_channel_is_output(chandle source, int channel);

  import "DPI-C" function int hw266_next(chandle source);
  import "DPI-C" function int hw266_beats(chandle source, int channel);
  import "DPI-C" function int hw266_beat(chandle source, int channel, int index, output beat_t words, input int count);
  import "DPI-C" function void hw266_origin(
      chandle source, output longint picture, output int poc, c_idx, x, y, width, height);

  // Ends the simulation if the source has an error.
  function automatic void hw266_check(chandle source);
    if (hw266_status(source) != 0) $fatal(1, "hw266: %s", hw266_message(source));
  endfunction

  // Whether there is a next job. A stream that breaks off ends the simulation, so it cannot pass for a short one.
  function automatic bit hw266_next_job(chandle source);
    int found = hw266_next(source);
    hw266_check(source);
    return found != 0;
  endfunction

  // A beat of the current job.
  function automatic beat_t hw266_get(chandle source, int channel, int index);
    beat_t beat;
    if (hw266_beat(source, channel, index, beat, BeatWords) == 0) hw266_check(source);
    return beat;
  endfunction

  // Where the current job is, for a message.
  function automatic string hw266_where(chandle source);
    longint picture;
    int poc, c_idx, x, y, width, height;
    hw266_origin(source, picture, poc, c_idx, x, y, width, height);
    return $sformatf("picture %0d (POC %0d), plane %0d, %0dx%0d at (%0d, %0d)", picture, poc, c_idx, width, height, x, y);
  endfunction

endpackage
