namespace Phalanx.Offline;

/// <summary>The fold that each row is held out with: that of the last window whose middle is not after it.</summary>
internal sealed class FoldMap
{
    private readonly Dictionary<Track, (List<int> Starts, List<int> Folds)> _blocks = [];

    public FoldMap(IntegralWindows windows, int[] folds)
    {
        Count = folds.Max() + 1;
        for (int index = 0; index < windows.Count; index++)
        {
            Window window = windows[index];
            _blocks.TryAdd(window.Track, ([0], [folds[index]]));
            (List<int> starts, List<int> dealt) = _blocks[window.Track];
            if (dealt[^1] != folds[index])
            {
                starts.Add(window.MiddleRow);
                dealt.Add(folds[index]);
            }
        }
    }

    public int Count { get; }

    public int At(Track track, int row)
    {
        if (!_blocks.TryGetValue(track, out (List<int> Starts, List<int> Folds) blocks))
        {
            return 0;
        }

        int found = blocks.Starts.BinarySearch(row);
        return blocks.Folds[found >= 0 ? found : ~found - 1];
    }
}
