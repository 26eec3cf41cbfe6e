using Phalanx.Control;

namespace Phalanx.Signals;

/// <summary>Alarms of one kind. It keeps the first, those that are on, and the latest others, so a step allocates nothing.</summary>
internal sealed class AlarmLog(AlarmKind kind, int channels)
{
    private const int MostEnded = 8;
    private readonly List<Alarm> _alarms = new(channels + MostEnded);

    public IReadOnlyList<Alarm> All => _alarms;

    /// <summary>Says whether a channel's alarm is on. The time counts only if that is a change.</summary>
    public void Set(int channel, bool isOn, double time)
    {
        int at = _alarms.Count - 1;
        while (at >= 0 && (_alarms[at].Channel != channel || _alarms[at].End is not null))
        {
            at--;
        }

        if (at >= 0 && !isOn)
        {
            _alarms[at] = _alarms[at] with { End = time };
        }
        else if (at < 0 && isOn)
        {
            MakeRoom();
            _alarms.Add(new(kind, channel, time));
        }
    }

    private void MakeRoom()
    {
        for (int at = 1; _alarms.Count == channels + MostEnded; at++)
        {
            if (_alarms[at].End is not null)
            {
                _alarms.RemoveAt(at);
            }
        }
    }
}
