using Phalanx.Simulation;

namespace Phalanx.Files.Results;

/// <summary>
/// Streams weights.csv: a follower's row at the first and the last step, and at every step that changed its weights.
/// </summary>
internal sealed class WeightsWriter(Stream stream, long lastStep) : IDisposable
{
    public const string Name = "weights.csv";

    private CsvWriter? _csv;
    private double[][] _written = [];

    public void Observe(Snapshot snapshot)
    {
        bool isEnd = _csv is null || snapshot.Step == lastStep;
        if (_csv is null)
        {
            _written = [.. snapshot.Followers.Select(follower => follower.Weights.ToArray())];
            _csv = Open(_written.Max(weights => weights.Length));
        }

        for (int index = 0; index < _written.Length; index++)
        {
            ReadOnlySpan<double> weights = snapshot.Followers[index].Weights;
            if (weights.Length > 0 && (isEnd || !weights.SequenceEqual(_written[index])))
            {
                weights.CopyTo(_written[index]);
                Span<double> row = _csv.NextRow();
                row.Fill(double.NaN);
                (row[0], row[1]) = (snapshot.Time, index + 1);
                weights.CopyTo(row[2..]);
            }
        }
    }

    public void Flush() => (_csv ??= Open(0)).Flush();

    public void Dispose()
    {
        _csv?.Dispose();
        stream.Dispose();
    }

    private CsvWriter Open(int weights) => new(stream, ["t", "agent", .. Enumerable.Range(1, weights).Select(k => $"w{k}")]);
}
