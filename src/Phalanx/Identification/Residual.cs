using Phalanx.Sensing;

namespace Phalanx.Identification;

/// <summary>The part of a follower's measured rate that neither its input nor its model explains.</summary>
internal sealed class Residual(OwnMotion own, PlantModel model)
{
    private readonly double[] _last = new double[own.States];
    private int _version;
    private int _run;

    /// <summary>f̂ in the middle of the last step.</summary>
    public double[] Explained { get; } = new double[own.States];

    /// <summary>ẋ - gu - f̂.</summary>
    public double[] Value { get; } = new double[own.States];

    /// <summary>The change of <see cref="Value"/> in the last step. Both ends are under one model, so a new fit is no change.</summary>
    public double[] Change { get; } = new double[own.States];

    /// <summary>Whether the last two steps both had a rate.</summary>
    public bool HasChange => _run > 1;

    /// <summary>Call it before the motion takes in a measurement.</summary>
    public void Prepare()
    {
        if (_version != model.Version && _run > 0)
        {
            Evaluate();
        }

        _version = model.Version;
        Value.CopyTo(_last, 0);
    }

    /// <summary>Call it afterwards.</summary>
    public void Update()
    {
        _run = own.HasRate ? Math.Min(_run + 1, 2) : 0;
        if (_run > 0)
        {
            Evaluate();
        }

        for (int j = 0; j < Value.Length; j++)
        {
            Change[j] = HasChange && double.IsFinite(Value[j] - _last[j]) ? Value[j] - _last[j] : 0;
        }
    }

    private void Evaluate()
    {
        model.Evaluate(own.MidTime, own.MidState, Explained);
        own.Push(model.InputGain, Value);
        for (int j = 0; j < Value.Length; j++)
        {
            Value[j] = own.Rate[j] - Value[j] - Explained[j];
        }
    }
}
