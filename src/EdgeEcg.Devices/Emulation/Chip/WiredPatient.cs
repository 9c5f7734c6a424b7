using System.Runtime.CompilerServices;
using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

/// <summary>The body at the end of the lead wires. Its time starts with the first conversion.</summary>
/// <param name="freeRateHz">
/// For a body that lives on by the board's clock, the rate at which it is drawn. Null for a recording, whose time
/// passes only while the chip converts.
/// </param>
internal sealed class WiredPatient(IFrameSource source, double? freeRateHz)
{
    private readonly Frame[] _block = new Frame[512];
    private IFrameSource? _atRate;
    private double _rateHz;
    private int _next;
    private int _count;
    private long _taken;
    private double _earlierS;
    private double? _bornS;

    private double TakenS => _earlierS + (_atRate is null ? 0 : _taken / _rateHz);

    /// <summary>The patient's time at one of the board's: in a recording, that of the next frame.</summary>
    public double PositionS(double nowS) => freeRateHz is null ? TakenS : nowS - _bornS ?? 0;

    /// <summary>False at the end of the recording.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(double rateHz, double nowS, out Frame frame) =>
        freeRateHz is { } freeHz ? TryTakeAt(freeHz, nowS, out frame) : TryTakeNext(rateHz, out frame);

    private bool TryTakeAt(double freeHz, double nowS, out Frame frame)
    {
        _bornS ??= nowS;
        frame = _block[Math.Max(0, _next - 1)];
        while (_taken <= Math.Round(PositionS(nowS) * freeHz))
        {
            if (!TryTakeNext(freeHz, out frame))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTakeNext(double rateHz, out Frame frame)
    {
        if ((rateHz != _rateHz || _next == _count) && !TryReadBlock(rateHz))
        {
            frame = default;
            return false;
        }

        frame = _block[_next++];
        _taken++;
        return true;
    }

    private bool TryReadBlock(double rateHz)
    {
        if (rateHz != _rateHz)
        {
            (_earlierS, _taken) = (TakenS, 0);
            (_atRate, _rateHz) = (source.AtRate(rateHz), rateHz);
        }

        (_count, _next) = (_atRate!.Read(_block), 0);
        return _count > 0;
    }
}
