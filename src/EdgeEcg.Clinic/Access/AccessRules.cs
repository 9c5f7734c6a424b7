using EdgeEcg.Clinic.Audit;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Hosting;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeEcg.Clinic.Access;

/// <summary>
/// How callers are known. A route that names none of the <see cref="Policies"/> is closed to strangers.
/// </summary>
internal static class AccessRules
{
    public const string SignInPath = "/sign-in";

    // NIST SP 800-63B asks for length, and for no rules on the kinds of characters.
    public const int ShortestPassword = 15;
    public const int WrongPasswordsAllowed = 5;
    public static readonly TimeSpan LockOut = TimeSpan.FromMinutes(5);

    /// <summary>One shift. It does not slide, or the list's own refreshing would keep a session for ever.</summary>
    public static readonly TimeSpan SessionLifetime = TimeSpan.FromHours(12);

    private const string CallerScheme = "Caller";
    private const string RefusalScheme = "Refusal";

    public static bool IsApi(this HttpRequest request) => request.Path.StartsWithSegments("/api");

    /// <summary>The registers, which the command line needs without a server.</summary>
    public static void AddRegisters(this IServiceCollection services)
    {
        services.AddHttpContextAccessor().AddSingleton<Caller>();
        services.AddScoped<AuditTrail>().AddScoped<SiteRegister>().AddScoped<StaffRegister>();
        services.AddIdentityCore<StaffMember>(identity =>
        {
            identity.User.AllowedUserNameCharacters = "";
            identity.Lockout.MaxFailedAccessAttempts = WrongPasswordsAllowed;
            identity.Lockout.DefaultLockoutTimeSpan = LockOut;
            identity.Password = new PasswordOptions
            {
                RequiredLength = ShortestPassword,
                RequiredUniqueChars = 5,
                RequireDigit = false,
                RequireLowercase = false,
                RequireUppercase = false,
                RequireNonAlphanumeric = false,
            };
        }).AddClaimsPrincipalFactory<StaffClaims>().AddEntityFrameworkStores<ClinicDb>();
    }

    public static void AddAccessRules(this IServiceCollection services)
    {
        new IdentityBuilder(typeof(StaffMember), services).AddSignInManager<StaffSignIn>()
            .AddTokenProvider<Authenticator>(TokenOptions.DefaultAuthenticatorProvider);
        services.AddSingleton<GuessGate>().AddSingleton<DeviceTokens>()
            .AddSingleton(new NavLink(70, "Staff", "/staff", Policies.Administrator))
            .AddSingleton(new NavLink(80, "Sites", "/sites", Policies.Administrator))
            .AddSingleton(new NavLink(90, "Audit", "/audit", Policies.Administrator));
        services.Configure<CookieTempDataProviderOptions>(notes =>
            (notes.Cookie.Name, notes.Cookie.SecurePolicy) = ("edge-ecg-note", CookieSecurePolicy.SameAsRequest));
        services.AddAuthentication(schemes =>
            {
                schemes.DefaultAuthenticateScheme = CallerScheme;
                schemes.DefaultChallengeScheme = schemes.DefaultForbidScheme = RefusalScheme;
            })
            .AddPolicyScheme(CallerScheme, null, scheme => scheme.ForwardDefaultSelector =
                http => SchemeFor(DeviceAuthentication.HasToken(http.Request)))
            .AddPolicyScheme(RefusalScheme, null, scheme => scheme.ForwardDefaultSelector =
                http => SchemeFor(DeviceAuthentication.HasToken(http.Request) || http.Request.IsApi()))
            .AddScheme<AuthenticationSchemeOptions, DeviceAuthentication>(DeviceAuthentication.SchemeName, null)
            .AddIdentityCookies();
        services.ConfigureApplicationCookie(cookie =>
        {
            cookie.Cookie.Name = "edge-ecg-session";
            (cookie.LoginPath, cookie.ReturnUrlParameter) = (SignInPath, "next");
            (cookie.ExpireTimeSpan, cookie.SlidingExpiration) = (SessionLifetime, false);
            cookie.Events.OnRedirectToAccessDenied = denied =>
            {
                // The clinic's bare address should lead an administrator somewhere too.
                var lost = denied.Request.Path == "/" && HttpMethods.IsGet(denied.Request.Method);
                var answer = lost
                    ? Results.Redirect(Policies.Home(Role.Administrator))
                    : Results.StatusCode(StatusCodes.Status403Forbidden);
                return answer.ExecuteAsync(denied.HttpContext);
            };
        });

        // Checked at each request, so that a removal or a change of role holds at once.
        services.Configure<SecurityStampValidatorOptions>(stamp => stamp.ValidationInterval = TimeSpan.Zero);
        services.AddAuthorization(rules =>
        {
            foreach (var (name, roles) in Policies.Roles)
            {
                rules.AddPolicy(name, policy => policy.RequireRole(roles.Select(role => role.ToString())));
            }

            rules.AddPolicy(Policies.Device, policy => policy.RequireClaim(DeviceAuthentication.IdClaim));
            rules.FallbackPolicy = rules.DefaultPolicy = rules.GetPolicy(Policies.Staff)!;
        });
    }

    private static string SchemeFor(bool machine) =>
        machine ? DeviceAuthentication.SchemeName : IdentityConstants.ApplicationScheme;
}
