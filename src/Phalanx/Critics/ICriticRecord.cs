namespace Phalanx.Critics;

/// <summary>The data and the settings under which a critic last learned, for reports and certificates.</summary>
internal interface ICriticRecord
{
    /// <summary>Γ, times the identity, in the coordinates of the stack.</summary>
    double Gain { get; }

    /// <summary>σ.</summary>
    double Leakage { get; }

    /// <summary>δ of the sliding window for <c>paper</c>; the stack's relative root mean square for <c>irl</c>.</summary>
    double Residual { get; }

    /// <summary>λmin of the stack: of Ψ for <c>paper</c>, of the Gram matrix scaled to a unit diagonal for <c>irl</c>.</summary>
    double Excitation { get; }

    ReplayStack LastStack();
}
