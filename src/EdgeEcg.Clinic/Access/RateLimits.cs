using System.Net;
using System.Net.Sockets;
using System.Threading.RateLimiting;
using EdgeEcg.Clinic.Fleet;
using EdgeEcg.Clinic.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Access;

/// <summary>So many requests at once, and then so many a second.</summary>
internal sealed record Allowance(int Burst, int PerSecond);

/// <summary>
/// How often a caller may ask one replica. Whoever is known has an allowance of their own, which no stranger at the
/// same address can use up. Each fills again every second, so nobody is turned away for longer.
/// </summary>
internal sealed record RateLimits
{
    private const int DeviceRequestsAtOnce = 16;
    private const int DeviceRequestsQueued = 256;
    private static readonly TimeSpan Refill = TimeSpan.FromSeconds(1);

    /// <summary>For each of a device's routes. The burst is more than a week offline leaves in an outbox.</summary>
    public Allowance Device { get; init; } = new(2000, 50);

    public Allowance Staff { get; init; } = new(600, 20);

    /// <summary>For an address whose caller is not known.</summary>
    public Allowance Stranger { get; init; } = new(300, 10);

    /// <summary>For an address that tries passwords and codes.</summary>
    public Allowance Guesses { get; init; } = new(60, 1);

    public void AddTo(IServiceCollection services) => services.AddRateLimiter(limiter =>
    {
        limiter.GlobalLimiter = PartitionedRateLimiter.CreateChained(
            PartitionedRateLimiter.Create<HttpContext, object>(ByRate),
            PartitionedRateLimiter.Create<HttpContext, object>(ByRequestsAtOnce));
        limiter.RejectionStatusCode = StatusCodes.Status429TooManyRequests;
        limiter.OnRejected = (refused, _) =>
        {
            refused.HttpContext.Response.Headers.RetryAfter = $"{Refill.TotalSeconds}";
            return ValueTask.CompletedTask;
        };
    });

    private static RateLimitPartition<object> Unlimited => RateLimitPartition.GetNoLimiter<object>("");

    // Each upload is held in memory while it is checked.
    private static RateLimitPartition<object> ByRequestsAtOnce(HttpContext http) =>
        http.Features.Get<KnownDevice>() is { } device
            ? RateLimitPartition.GetConcurrencyLimiter<object>(
                device.Id, _ => new() { PermitLimit = DeviceRequestsAtOnce, QueueLimit = DeviceRequestsQueued })
            : Unlimited;

    private static RateLimitPartition<object> Bucket(object key, Allowance allowance) =>
        RateLimitPartition.GetTokenBucketLimiter(key, _ => new()
        {
            TokenLimit = allowance.Burst,
            TokensPerPeriod = allowance.PerSecond,
            ReplenishmentPeriod = Refill,
        });

    /// <summary>One subscriber has a whole /64 of IPv6 addresses.</summary>
    private static string Subscriber(IPAddress? address) =>
        address is { AddressFamily: AddressFamily.InterNetworkV6, IsIPv4MappedToIPv6: false }
            ? Convert.ToHexString(address.GetAddressBytes(), 0, 8)
            : $"{address}";

    private RateLimitPartition<object> ByRate(HttpContext http)
    {
        var (path, posts) = (http.Request.Path, HttpMethods.IsPost(http.Request.Method));
        if (path.StartsWithSegments(Assets.Route) || path.StartsWithSegments("/problem") || path == "/healthz")
        {
            // A balancer that was refused would take the replica out, and a refusal needs its page.
            return Unlimited;
        }

        var guesses = posts
            && (path.StartsWithSegments(AccessRules.SignInPath) || path.StartsWithSegments(FleetApi.EnrolRoute));
        return http.Features.Get<KnownDevice>() is { } device && !guesses
                ? Bucket((device.Id, path == FleetApi.StatusRoute), Device)
            : http.User.May(Policies.Staff) && !guesses ? Bucket(http.User.Identity!.Name!, Staff)
            : Bucket((Subscriber(http.Connection.RemoteIpAddress), guesses), guesses ? Guesses : Stranger);
    }
}
