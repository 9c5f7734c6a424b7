using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals;

/// <summary>
/// Lays a recording's channels onto the eight of a frame. Any two limb leads give I and II. Channels with unknown
/// or repeated names, and a lone III, aVR, aVL or aVF, take the channels that are left, as unnamed.
/// </summary>
public sealed class RecordingFrames : IFrameSource
{
    private const int BlockFrames = 256;

    private readonly IRecording _recording;
    private readonly int _width;
    private readonly float[] _block;
    private readonly int[] _columns = new int[Frame.Channels];
    private readonly LimbSolution? _limbSolution;

    /// <summary>Uses every channel of the recording, or <paramref name="onlyChannel"/> (from 0) alone.</summary>
    public RecordingFrames(IRecording recording, int? onlyChannel = null)
    {
        var names = recording.ChannelNames;
        if (onlyChannel < 0 || onlyChannel >= names.Count)
        {
            throw new InvalidDataException(
                $"There is no channel {onlyChannel}: the recording has channels 0 to {names.Count - 1}.");
        }

        (_recording, _width) = (recording, names.Count);
        _block = new float[BlockFrames * _width];
        var columns = new List<int>();
        for (var column = onlyChannel ?? 0; column <= (onlyChannel ?? _width - 1); column++)
        {
            columns.Add(column);
        }

        var columnOf = ColumnsByLead(names, columns);
        var limbs = new List<int>();
        for (var limb = 0; ((Lead)limb).IsLimb(); limb++)
        {
            if (columnOf[limb] >= 0)
            {
                limbs.Add(limb);
            }
        }

        var named = ChannelSet.None;
        if (limbs is [var first, var second, ..])
        {
            (_columns[0], _columns[1]) = (columnOf[first], columnOf[second]);
            _limbSolution = (Lead)second == Lead.II ? null : new LimbSolution((Lead)first, (Lead)second);
            named = ChannelSet.Limbs;
            limbs.ForEach(limb => columns.Remove(columnOf[limb]));
        }

        foreach (var channel in ChannelSet.All)
        {
            if (columnOf[(int)Leads.Independent[channel]] is var column && columns.Remove(column))
            {
                _columns[channel] = column;
                named |= ChannelSet.Of(channel);
            }
        }

        var unnamed = ChannelSet.None;
        foreach (var free in ChannelSet.All - named)
        {
            if (unnamed.Count < columns.Count)
            {
                _columns[free] = columns[unnamed.Count];
                unnamed |= ChannelSet.Of(free);
            }
        }

        Montage = new Montage(named, unnamed);
    }

    public Montage Montage { get; }

    public double RateHz => _recording.RateHz;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Read(Span<Frame> frames)
    {
        var count = _recording.Read(_block.AsSpan(0, Math.Min(frames.Length, BlockFrames) * _width));
        var filled = frames[..count];
        foreach (var channel in Montage.Fitted)
        {
            OneChannel.Lay(_block.AsSpan(_columns[channel]), _width, channel, Montage.Fitted, filled);
        }

        _limbSolution?.Apply(filled);
        return count;
    }

    /// <summary>Each lead's column. It is negative when the lead has none, or several.</summary>
    private static int[] ColumnsByLead(IReadOnlyList<string> names, List<int> columns)
    {
        const int Absent = -1;
        const int Repeated = -2;
        var columnOf = new int[Leads.All.Length];
        Array.Fill(columnOf, Absent);
        foreach (var column in columns)
        {
            if (Leads.Parse(names[column]) is { } lead)
            {
                columnOf[(int)lead] = columnOf[(int)lead] == Absent ? column : Repeated;
            }
        }

        return columnOf;
    }

    /// <summary>Inverts the 2 × 2 system that gives two limb leads from I and II.</summary>
    private sealed class LimbSolution
    {
        private readonly Vector256<float> _ofFirst;
        private readonly Vector256<float> _ofSecond;

        public LimbSolution(Lead first, Lead second)
        {
            var ((a, b), (c, d)) = (first.LimbWeights(), second.LimbWeights());
            var determinant = (a * d) - (b * c);
            _ofFirst = Vector256.Create(d, -c, 0, 0, 0, 0, 0, 0) / determinant;
            _ofSecond = Vector256.Create(-b, a, 0, 0, 0, 0, 0, 0) / determinant;
        }

        public void Apply(Span<Frame> frames)
        {
            foreach (ref var frame in frames)
            {
                frame = frame.With(ChannelSet.Limbs, new Frame((_ofFirst * frame[0]) + (_ofSecond * frame[1])));
            }
        }
    }
}
