namespace Phalanx.Stages.Monitoring;

/// <summary>The last samples of some signals, each in one piece and oldest first.</summary>
internal sealed class History(int signals, int length)
{
    /// <summary>The samples are moved back once in so many steps.</summary>
    private const int Spare = 16;
    private readonly double[] _samples = new double[(signals * length) + Spare];
    private int _first;

    public Span<double> this[int signal] => _samples.AsSpan(_first + (signal * length), length);

    /// <summary>Makes room for one more sample at the end of each signal, which must then be written.</summary>
    public void Advance()
    {
        if (_first == Spare)
        {
            _samples.AsSpan(Spare).CopyTo(_samples);
            _first = 0;
        }

        _first++;
    }
}
