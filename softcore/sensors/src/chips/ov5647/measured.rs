//! Colour, shading and noise with the standard lens and infrared filter.
//!
//! From Raspberry Pi's libcamera tuning file ov5647.json, copyright Raspberry Pi Ltd, BSD-2-Clause, as `camgate tune`
//! reads it. Shading is corrected in full, and of two lamps of nearly one temperature only one is kept.

use camgate_abi::tuning::{Cast, Grey, Lens, Matrix, Tuning};

pub(super) static TUNING: Tuning = Tuning {
    has_black_level: 1,
    black_level: 1024,
    noise_slope: 4250,
    noise_constant: 0,
    greys: [
        Grey { kelvin: 2500, red: 9799, blue: 4289 },
        Grey { kelvin: 2914, red: 8958, blue: 4883 },
        Grey { kelvin: 3605, red: 7868, blue: 5951 },
        Grey { kelvin: 4540, red: 6982, blue: 7174 },
        Grey { kelvin: 5699, red: 6395, blue: 8216 },
        Grey { kelvin: 8625, red: 5791, blue: 9535 },
        Grey::END,
        Grey::END,
        Grey::END,
        Grey::END,
        Grey::END,
        Grey::END,
    ],
    matrices: [
        Matrix { kelvin: 2873, rows: [[1882, -262, -619], [-638, 2115, -477], [-135, -997, 2133]] },
        Matrix { kelvin: 3606, rows: [[1975, -438, -537], [-562, 1998, -436], [-124, -771, 1895]] },
        Matrix { kelvin: 4700, rows: [[2010, -515, -495], [-521, 2010, -489], [-95, -673, 1768]] },
        Matrix { kelvin: 5890, rows: [[2136, -653, -483], [-484, 1931, -448], [-135, -548, 1683]] },
        Matrix { kelvin: 7600, rows: [[2066, -392, -674], [-509, 2275, -766], [-140, -661, 1801]] },
        Matrix::END,
        Matrix::END,
        Matrix::END,
    ],
    lens: Lens { axis: [40, -24], reach: [2486, 3822], gains: [995, 1174, 1369, 1576, 1792, 1967, 2131, 2258, 2384] },
    casts: [
        Cast {
            kelvin: 3000,
            red: [1000, 1012, 1026, 1032, 1044, 1054, 1060, 1064, 1068],
            blue: [1000, 963, 939, 925, 919, 917, 914, 912, 909],
        },
        Cast {
            kelvin: 5000,
            red: [1000, 1043, 1078, 1101, 1123, 1138, 1145, 1148, 1150],
            blue: [1000, 973, 952, 939, 934, 931, 925, 921, 918],
        },
        Cast {
            kelvin: 6500,
            red: [1000, 991, 992, 995, 1004, 1012, 1015, 1016, 1017],
            blue: [1000, 974, 955, 942, 935, 931, 927, 925, 924],
        },
    ],
    reserved: [0; 2],
};
