// How the IBC reference memory lays its samples out in RAM, and when it gives them up.
//
// The sample at (x, y) of a plane is in bank (x + 2 * y) % 4. Any 4 samples of a row, and any 2x2 square, then lie
// in 4 different banks, in the order of a beat's lanes but rotated.
package hw266_ibc_ram_pkg;
  localparam int unsigned Banks = 4;
  localparam int unsigned LumaWords = 128 * 128 / Banks;

  // What an invalidate command makes unavailable. Only the first is H.266.
  localparam int unsigned InvalidateHalfAhead = 0;  // the alias of its area, in a buffer of twice the RAM's width
  localparam int unsigned InvalidateCurrent = 1;    // its area, in a buffer of the RAM's width
  localparam int unsigned InvalidateNothing = 2;

  typedef logic [$clog2(Banks)-1:0] bank_t;
  typedef logic [$clog2(LumaWords)-1:0] offset_t;

  // A block in the physical memory. Coordinates wrap at the plane's width.
  typedef struct packed {
    logic [1:0] c_idx;
    logic [3:0] log2_plane_width;
    logic [8:0] x;
    logic [6:0] y;
    logic [2:0] log2_width;
    logic [2:0] log2_height;
    logic       illegal;
    logic [4:0] bit_depth;
  } block_t;

  // Where the 4 samples of one beat are.
  typedef struct packed {
    logic [1:0]          c_idx;
    offset_t [Banks-1:0] offset;      // in the plane, for each bank
    bank_t               first_bank;  // holds lane 0
    logic                last;
    logic                illegal;
    logic [4:0]          bit_depth;
  } access_t;
endpackage
