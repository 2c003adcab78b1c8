//! Colour, shading and noise with the standard lens and infrared filter.
//!
//! From Raspberry Pi's libcamera tuning file imx219.json, copyright Raspberry Pi Ltd, BSD-2-Clause, as `camgate tune`
//! reads it. Shading is corrected in full, and of two lamps of nearly one temperature only one is kept.

use camgate_abi::tuning::{Cast, Grey, Lens, Matrix, Tuning};

pub(super) static TUNING: Tuning = Tuning {
    has_black_level: 1,
    black_level: 4096,
    noise_slope: 3670,
    noise_constant: 0,
    greys: [
        Grey { kelvin: 2498, red: 8866, blue: 3428 },
        Grey { kelvin: 2911, red: 8269, blue: 4079 },
        Grey { kelvin: 3627, red: 7282, blue: 5073 },
        Grey { kelvin: 4600, red: 5790, blue: 6401 },
        Grey { kelvin: 5716, red: 5440, blue: 6683 },
        Grey { kelvin: 8575, red: 4125, blue: 7654 },
        Grey::END,
        Grey::END,
        Grey::END,
        Grey::END,
        Grey::END,
        Grey::END,
    ],
    matrices: [
        Matrix { kelvin: 2860, rows: [[2121, -525, -596], [-853, 2804, -951], [-269, -1148, 2417]] },
        Matrix { kelvin: 3603, rows: [[2186, -661, -525], [-778, 2695, -916], [-252, -831, 2083]] },
        Matrix { kelvin: 4650, rows: [[2182, -709, -473], [-702, 2764, -1062], [-252, -720, 1971]] },
        Matrix { kelvin: 5858, rows: [[2324, -884, -440], [-638, 2583, -945], [-285, -541, 1827]] },
        Matrix { kelvin: 7580, rows: [[2212, -532, -679], [-579, 3079, -1500], [-277, -733, 2010]] },
        Matrix::END,
        Matrix::END,
        Matrix::END,
    ],
    lens: Lens { axis: [-20, -24], reach: [2534, 3589], gains: [984, 1258, 1563, 1847, 2173, 2445, 2696, 2879, 3063] },
    casts: [
        Cast {
            kelvin: 3000,
            red: [1000, 1067, 1162, 1251, 1325, 1349, 1350, 1351, 1351],
            blue: [1000, 976, 959, 952, 950, 951, 950, 953, 955],
        },
        Cast {
            kelvin: 3850,
            red: [1000, 1051, 1135, 1217, 1285, 1308, 1309, 1310, 1310],
            blue: [1000, 979, 963, 954, 950, 950, 949, 951, 952],
        },
        Cast {
            kelvin: 6000,
            red: [1000, 1042, 1118, 1189, 1250, 1272, 1275, 1273, 1271],
            blue: [1000, 987, 973, 968, 965, 963, 963, 964, 965],
        },
    ],
    reserved: [0; 2],
};
