namespace Phalanx.Offline;

/// <summary>Why no controller should be drawn from a log, from the most basic cause to the least.</summary>
internal enum Flaw
{
    /// <summary>There are too few windows. Size is the number needed.</summary>
    TooShort,

    /// <summary>The column never changes.</summary>
    Constant,

    /// <summary>The column is a copy of the column Other.</summary>
    Duplicate,

    /// <summary>The column, an input, follows from the other columns. Size is its own share.</summary>
    CollinearInput,

    /// <summary>The column, a feature, follows from the other columns. Size is its own share.</summary>
    CollinearFeature,

    /// <summary>The column, a state, is simulated badly, and its rate is predicted badly. Size is the better share explained.</summary>
    BadFit,

    /// <summary>The effect of the column, an input, cannot be told from none. Size is the effect in standard errors.</summary>
    UnclearInput,

    /// <summary>The model's A or, with a Column of 1, its B is in doubt. Size is its standard error, as a share of it.</summary>
    Imprecise,

    /// <summary>The column, a state, is simulated fairly only because a delay stands in for its missing rate.</summary>
    MissingState,

    /// <summary>The column, a state, settles from one row to the next, so its own motion is not seen.</summary>
    TooFast,

    /// <summary>An oscillation is too fast for the rows. Size is its likely period.</summary>
    Aliased,

    /// <summary>The rows are too far apart to rule that out. Size is the period that the oscillation seems to have.</summary>
    MaybeAliased,

    /// <summary>Holding the operating point takes more of the column, an input, than its range has. Size is what it takes.</summary>
    CannotHold,

    /// <summary>No gain stabilises the model at the operating point.</summary>
    NotStabilizable,

    /// <summary>The gain fails on models that fit the log about as well. Size is the share of those on which it fails.</summary>
    Fragile,

    /// <summary>No gain stabilises the model at the operating point, but one does with the column, a state, at Size.</summary>
    NeedsMotion,

    /// <summary>The gain is stable near the operating point, but does not bring the whole model there.</summary>
    DoesNotHold,
}

/// <summary>One flaw. Columns count the features, then the inputs.</summary>
internal readonly record struct Finding(Flaw Flaw, int Column = -1, double Size = 0, int Other = -1);
