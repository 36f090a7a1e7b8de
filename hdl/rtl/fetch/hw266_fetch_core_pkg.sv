// What passes between the stages of `fetch`. A line is 16 bytes of each of 4 rows. Columns count samples, so those of
// Cb and Cr are twice their place in a plane.
package hw266_fetch_core_pkg;

  // The cache reads so many adjacent lines at once.
  localparam int unsigned Banks = 4;

  // Groups and misses are counted modulo a number that is far more than can be under way.
  typedef logic [15:0] count_t;

  typedef struct packed {
    logic resampled;
    logic [1:0][15:0] size;  // the width lowest
    logic [3:0] number;
    logic [1:0][25:0] first_lines;  // of luma, and of chroma
  } picture_t;

  typedef struct packed {
    logic in_subpicture;
    logic [1:0][15:0] subpicture_start;
    logic [1:0][15:0] subpicture_end;
    logic [15:0] wraparound_offset;
    logic [1:0] chroma_format_idc;
    logic has_bytes;  // a sample takes one byte, and not two
  } bounds_t;

  // A plane of a reference.
  typedef struct packed {
    logic [4:0] number;  // that of the picture, and then whether it is chroma
    logic [25:0] first_line;
    logic [13:0] stride;
  } plane_t;

  // How the lanes of a beat come from a run of columns. Only the low bits of a column count.
  typedef struct packed {
    logic [4:0] rotation;  // the column of lane 0, were it not padded
    logic [5:0] first;
    logic [4:0] last;
    logic [4:0] first_lane;  // the lanes before it repeat the first column
    logic [4:0] end_lane;  // those from it on repeat the last
    logic [4:0] kept_lanes;  // those before it come from the run before
  } run_t;

  typedef struct packed {
    run_t run;
    logic [12:0] first_column;  // of lines
    logic [12:0] last_column;
  } span_t;

  // A window within the bounds of its reference.
  typedef struct packed {
    logic ends_unit;
    logic lane;
    logic wraps;  // it has a second span
    plane_t plane;
    span_t [1:0] spans;
    logic [14:0] first_row;
    logic [5:0] rows;
    logic [5:0] rows_above;  // they repeat the first
    logic [5:0] rows_not_below;  // the others repeat the last
  } clipped_t;

  // The rows of a span that come from one row of lines.
  typedef struct packed {
    logic ends_unit;
    logic lane;
    logic chroma;
    logic has_bytes;
    logic is_partial;  // the next group completes its beat
    logic repeats;  // all its rows are the same
    logic [1:0] first_row;
    logic [5:0] rows;
    run_t run;
  } group_t;

  typedef struct packed {
    logic ends_group;
    group_t group;
    plane_t plane;
    logic [12:0] row;  // of lines
    logic [12:0] column;
  } lookup_t;
endpackage
