"""The one table of what is measured. Results, commands, cards, lessons and the manual read it."""

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Quantity:
    """One row of the table: a number or a curve that a result holds.

    Attributes
    ----------
    key : str
        Its name as an attribute, a JSON key, a column and a lesson's number.
    symbol, tex, meaning : str
        Its symbol in plain text and in TeX, and one line that says what it is.
    of : tuple of str
        The kinds of result that report it. A sweep reports it at each of its points.
    unit : str
        Such as "levels", "energy" or "time". Empty for a pure number.
    scaled : bool
        Whether a result holds it twice, under `in_levels` and under `in_energy`.
    over : tuple of str
        A curve's axes. They are arrays of the result, or fields of the curve if that is an object.
    value_from, error_from : str
        The attributes that hold the value and its standard error, if not `key` and `key`_err.
        A dot leads on to an attribute or an item of that.
    digits : int
        No more digits are shown, however small the error.
    """

    key: str
    symbol: str
    tex: str
    meaning: str
    _: KW_ONLY
    of: tuple[str, ...]
    unit: str = ""
    scaled: bool = False
    over: tuple[str, ...] = ()
    value_from: str = ""
    error_from: str = ""
    digits: int = 15

    @property
    def error_key(self) -> str:
        return "np_err" if self.key == "np_mean" else f"{self.key}_err"


#: By key, in the order in which they are shown. An `Observable` adds its own `quantities`.
QUANTITIES: dict[str, Quantity] = {}


def declare(*quantities: Quantity) -> None:
    QUANTITIES.update({quantity.key: quantity for quantity in quantities})


def quantities_of(kind: str) -> list[Quantity]:
    return [quantity for quantity in QUANTITIES.values() if kind in quantity.of]


#: The kinds that average over eigenstates, and those that measure the LDOS.
OF_STATES = ("run", "analysis", "family_sweep")
OF_LDOS = (*OF_STATES, "estimation")
#: The kinds that take an initial state.
OF_A_STATE = ("estimation", "quench")
#: A width is read off a histogram, which leaves it uncertain by about 1% however small its error.
WIDTH_DIGITS = 3

# fmt: off
declare(
    Quantity("np_mean", "⟨N_p⟩", r"\langle N_p\rangle", "Mean width of the NPT region",
             of=(*OF_STATES, "sweep"), unit="levels", scaled=True),
    Quantity("np_width", "N_p", "N_p", "Width of the NPT region at this energy",
             of=("estimation",), unit="levels", scaled=True),
    Quantity("w_l", "w_L", "w_L", "Half-width of the LDOS",
             of=OF_LDOS, unit="levels", scaled=True, digits=WIDTH_DIGITS),
    Quantity("predicted_width", "N_p + 2b", "N_p + 2b", "Predicted w_L, for η = 1",
             of=OF_LDOS, unit="levels", scaled=True),
    Quantity("width_ratio", "w_L/⟨N_p⟩", r"w_L/\langle N_p\rangle", "Ratio of the two widths",
             of=OF_STATES, scaled=True, digits=WIDTH_DIGITS),
    Quantity("eta", "η", r"\eta", "Measured (w_L − N_p)/2b",
             of=OF_LDOS, digits=WIDTH_DIGITS),
    Quantity("w_f", "w_F", "w_F", "Half-width of the averaged eigenfunction",
             of=OF_STATES, unit="levels", scaled=True, digits=WIDTH_DIGITS),
    Quantity("w_90", "w_90", "w_{90}", "Width that holds 90% of the LDOS",
             of=OF_LDOS, unit="levels", scaled=True, digits=WIDTH_DIGITS),
    Quantity("resolution", "resolution", r"\delta", "Half-width of the kernel that blurs the LDOS",
             of=("estimation",), unit="levels", scaled=True),
    Quantity("loc_length", "L", "L", "Participation ratio: the levels that one state occupies",
             of=OF_STATES, unit="levels"),
    Quantity("ldos", "ρ_L(ε)", r"\rho_L(\varepsilon)", "Local density of states",
             of=OF_LDOS, unit="1/levels", scaled=True, over=("epsilon",)),
    Quantity("eigenfunction", "Π(ε)", r"\Pi(\varepsilon)", "Averaged eigenfunction",
             of=OF_STATES, unit="1/levels", scaled=True, over=("epsilon",)),
    Quantity("band_profile", "⟨|λV|²⟩(d)", r"\langle|\lambda V|^2\rangle",
             "Band profile: the mean squared coupling of levels that lie d apart",
             of=OF_STATES, unit="energy²", over=("distance",)),
    Quantity("centred", "Π_c(ε)", r"\Pi_c(\varepsilon)", "Π about each state's centroid",
             of=("run",), unit="1/levels", over=("epsilon",)),
    Quantity("aligned", "Π_a(ε)", r"\Pi_a(\varepsilon)", "Π with the NPT regions' edges aligned",
             of=("run",), unit="1/levels", over=("epsilon",)),
    Quantity("np_distribution", "P(N_p)", "P(N_p)", "Share of the states with each N_p",
             of=("run",), over=("width",)),

    Quantity("mean_energy", "⟨H⟩", r"\langle H\rangle", "Mean energy of a chosen state",
             of=OF_A_STATE, unit="energy"),
    Quantity("gaussian_width", "w_G", "w_G", "Half-width of the Gaussian fitted to a chosen state",
             of=OF_A_STATE, unit="energy", value_from="fits.gaussian.width", digits=WIDTH_DIGITS),
    Quantity("gaussian_misfit", "misfit_G", "D_G", "Most weight that this Gaussian misplaces",
             of=OF_A_STATE, value_from="fits.gaussian.misfit", digits=2),
    Quantity("breit_wigner_width", "Γ", r"\Gamma", "Half-width of the fitted Breit–Wigner curve",
             of=OF_A_STATE, unit="energy", value_from="fits.breit_wigner.width",
             digits=WIDTH_DIGITS),
    Quantity("breit_wigner_misfit", "misfit_BW", "D_{BW}", "Most weight that this curve misplaces",
             of=OF_A_STATE, value_from="fits.breit_wigner.misfit", digits=2),
    Quantity("gaussian", "ρ_G(ε)", r"\rho_G(\varepsilon)", "The fitted Gaussian",
             of=OF_A_STATE, unit="1/energy", over=("epsilon",), value_from="fits.gaussian.curve"),
    Quantity("breit_wigner", "ρ_BW(ε)", r"\rho_{BW}(\varepsilon)", "The fitted Breit–Wigner curve",
             of=OF_A_STATE, unit="1/energy", over=("epsilon",),
             value_from="fits.breit_wigner.curve"),

    Quantity("erfc_c", "C", "C", "Factor of the weak-coupling law 1 + C√(π/β)·erfc(√β/λ)",
             of=("sweep",), value_from="erfc_fit.parameters.c", error_from="erfc_fit.errors.c"),
    Quantity("erfc_beta", "β", r"\beta", "Exponent of the weak-coupling law", of=("sweep",),
             value_from="erfc_fit.parameters.beta", error_from="erfc_fit.errors.beta"),
    Quantity("log_c", "C′", "C'", "Factor of the strong-coupling law C′λ√lnλ",
             of=("sweep",), value_from="log_fit.parameters.c", error_from="log_fit.errors.c"),

    Quantity("decay_time", "τ", r"\tau", "Time for F to fall to 1/e",
             of=("quench",), unit="time"),
    Quantity("plateau", "F(∞)", r"F_\infty", "Mean of F over long times",
             of=("quench",)),
    Quantity("sigma", "σ", r"\sigma", "Root-mean-square width of the LDOS: at first F = 1 − σ²t²",
             of=OF_A_STATE, unit="energy"),
    Quantity("speed", "speed", "v", "At first δE = speed·t",
             of=("quench",), unit="energy/time"),
    Quantity("saturation", "δE(∞)", r"\delta E_\infty", "Root of the mean of δE² over long times",
             of=("quench",), unit="energy"),
    Quantity("survival", "F(t)", "F(t)", "Survival probability",
             of=("quench",), over=("times",)),
    Quantity("smooth", "F_LDOS(t)", r"F_{\mathrm{LDOS}}(t)", "F as the averaged LDOS gives it",
             of=("quench",), over=("times",)),
    Quantity("spread", "δE(t)", r"\delta E(t)", "Root-mean-square spread over the levels",
             of=("quench",), unit="energy", over=("times",)),
    Quantity("strength", "ρ(ε)", r"\rho(\varepsilon)", "Strength function of a chosen state",
             of=("quench",), unit="1/energy", over=("epsilon",)),
    Quantity("packet", "P_j(t)", "P_j(t)", "Probability at each distance from the starting level",
             of=("quench",), unit="1/levels", over=("packet_times", "packet_offsets")),

    Quantity("gap_ratio", "⟨r⟩", r"\langle r\rangle", "Mean ratio of neighbouring gaps",
             of=("level_statistics",)),
    Quantity("spacing_density", "P(s)", "P(s)", "Distribution of the unfolded gaps",
             of=("level_statistics",), over=("spacings",)),
    Quantity("ratio_density", "P(r)", "P(r)", "Distribution of the gap ratios",
             of=("level_statistics",), over=("ratios",)),
)
# fmt: on
