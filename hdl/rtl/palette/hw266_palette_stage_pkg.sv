// What the stages of the palette decoder hand to each other.
package hw266_palette_stage_pkg;

  // One palette is being built, one is being scanned, and the last positions of a third are being painted.
  localparam int unsigned PaletteBanks = 3;

  typedef struct packed {
    logic [1:0] bank;
    logic [4:0] index;
  } palette_addr_t;

  // A unit whose palette is built.
  typedef struct packed {
    logic [15:0]     x, y;
    logic [2:0]      log2_width, log2_height;
    logic            transpose;
    logic            has_luma, has_chroma;
    logic            sub_x, sub_y;  // chroma is on a coarser grid than the scan
    logic [1:0]      bank;
    logic [4:0]      palette_size;  // also the index of an escape
    logic            has_runs;      // MaxPaletteIndex is above 0
    logic [4:0]      bit_depth;
    logic [2:0][6:0] qp;
  } unit_t;

  // Where the samples of a position go.
  typedef struct packed {
    logic [15:0] x, y;
    logic        has_luma, has_chroma;
    logic        sub_x, sub_y;
    logic        last_luma, last_chroma;
  } place_t;

  // A position whose index is known.
  typedef struct packed {
    place_t          place;
    palette_addr_t   colour;
    logic            is_escape;
    logic [4:0]      bit_depth;
    logic [2:0][6:0] qp;
  } position_t;

endpackage
