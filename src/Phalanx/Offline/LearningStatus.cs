namespace Phalanx.Offline;

/// <summary>What came of learning from data. Only the first has a controller.</summary>
public enum LearningStatus
{
    /// <summary>The model fits, and a controller was designed on it.</summary>
    Learned,

    /// <summary>The data cannot tell the effects of the states and inputs apart.</summary>
    PoorExcitation,

    /// <summary>The model predicts held-out data badly.</summary>
    BadFit,

    /// <summary>The samples are too far apart for the machine.</summary>
    Aliased,

    /// <summary>The model fits, but nothing can hold the operating point.</summary>
    NoController,

    /// <summary>The gain would fail on models that fit about as well.</summary>
    Uncertain,
}
